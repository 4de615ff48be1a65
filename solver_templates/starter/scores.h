/* The state and the rules around `adssec_formula`, which is declared before this point. */
#include <float.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  double U, E;
} adssec_counts;

typedef struct {
  double f; /* The decay. A solver may change it at any time. */
  double i, g;
  unsigned long long decision_limit;
  adssec_counts* counts;
  size_t capacity;
} adssec_state;

static inline void adssec_init(adssec_state* state) {
  const char* limit = getenv("ADSSEC_DECISION_LIMIT");
  memset(state, 0, sizeof *state);
  state->f = 0.95;
  state->g = 1;
  state->decision_limit = limit && *limit ? strtoull(limit, NULL, 10) : ~0ULL;
}

static inline void adssec_free(adssec_state* state) { free(state->counts); }

/* Whether to give up and answer "unknown". It is never true outside training. */
static inline int adssec_exhausted(const adssec_state* state, unsigned long long decisions) {
  return decisions > state->decision_limit;
}

/* Call this at each conflict, before its bumps. It stands for the solver's own decay. */
static inline void adssec_conflict(adssec_state* state) {
  if (state->i > 0) state->g *= 1 / state->f;
  state->i++;
}

static inline adssec_counts* adssec_counts_of(adssec_state* state, size_t variable) {
  if (variable >= state->capacity) {
    const size_t capacity = 2 * variable + 1;
    adssec_counts* counts = (adssec_counts*)realloc(state->counts, capacity * sizeof *counts);
    if (!counts) abort();
    memset(counts + state->capacity, 0, (capacity - state->capacity) * sizeof *counts);
    state->counts = counts;
    state->capacity = capacity;
  }
  return state->counts + variable;
}

/* Call this for each variable of the first-UIP clause, before minimisation. */
static inline void adssec_learnt(adssec_state* state, size_t variable) {
  adssec_counts_of(state, variable)->U++;
}

/* Call this for each variable that minimisation removes. */
static inline void adssec_removed(adssec_state* state, size_t variable) {
  adssec_counts_of(state, variable)->E++;
}

/* The variable's new score, given its previous one. It is always finite. */
static inline double adssec_score(adssec_state* state, size_t variable, double s) {
  const adssec_counts* counts = adssec_counts_of(state, variable);
  const double score = adssec_formula(s, state->i, state->f, state->g, counts->U, counts->E);
  if (score != score) return s;
  return score > DBL_MAX ? DBL_MAX : score < -DBL_MAX ? -DBL_MAX : score;
}

/* Call this once with each new score. Multiply all scores by the result, unless it is 1. */
static inline double adssec_rescale(adssec_state* state, double score) {
  if (score <= 1e100 && score >= -1e100 && state->g <= 1e100) return 1;
  state->g *= 1e-100;
  return 1e-100;
}

/* A whole bump, for scores in an array. The score may fall: repair a heap in both directions. */
static inline void adssec_bump(adssec_state* state, double* scores, size_t size, size_t variable) {
  double factor;
  scores[variable] = adssec_score(state, variable, scores[variable]);
  factor = adssec_rescale(state, scores[variable]);
  if (factor == 1) return;
  while (size > 0) scores[--size] *= factor;
}
