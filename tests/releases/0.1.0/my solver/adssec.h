/* A variable-scoring heuristic for a CDCL solver in C99 or C++, written by ADSSEC (MIT licence).
   ADSSEC replaces this file in its own copy of your tree, so edits here do not reach a search. */
#ifndef ADSSEC_H
#define ADSSEC_H

/* score = s + g */
#ifdef __FAST_MATH__
#error "ADSSEC's formulas need IEEE arithmetic: build without -ffast-math and -Ofast"
#endif

/* No fused multiply-add, whatever the build's flags: the formula must round alike everywhere. */
#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#else
#pragma GCC push_options
#pragma GCC optimize("fp-contract=off")
#endif

/* The operators of formulas, for C and C++. Each is defined for every input and uses only
   IEEE arithmetic, so that it gives the same bits with every compiler and C library. */
#ifndef ADSSEC_ARITHMETIC_H
#define ADSSEC_ARITHMETIC_H

static inline double adssec_div(double a, double b) { return b == 0 ? 1 : a / b; }
static inline double adssec_min(double a, double b) { return b < a ? b : a; }
static inline double adssec_max(double a, double b) { return b > a ? b : a; }
static inline double adssec_if(double test, double a, double b) { return test > 0 ? a : b; }
static inline double adssec_sqrt(double a) { return __builtin_sqrt(__builtin_fabs(a)); }

/* The natural logarithm of |a|, to about 1e-9, and 0 for 0. */
static inline double adssec_log(double a) {
  unsigned long long bits;
  double mantissa, t, square;
  int exponent;
  if (a == 0) return 0;
  if (a != a) return a;
  __builtin_memcpy(&bits, &a, sizeof bits);
  exponent = (int)(bits >> 52 & 0x7ff) - 1023;
  bits = (bits & 0xfffffffffffffULL) | 0x3ff0000000000000ULL;
  __builtin_memcpy(&mantissa, &bits, sizeof bits);
  if (mantissa > 1.4142135623730951) {
    mantissa *= 0.5;
    exponent++;
  }
  t = (mantissa - 1) / (mantissa + 1);
  square = t * t;
  t *= 2 + square * (2.0 / 3 + square * (2.0 / 5 + square * (2.0 / 7 + square * (2.0 / 9))));
  return exponent * 0.6931471805599453 + t;
}

#endif

static inline double adssec_formula(double s, double i, double f, double g, double U, double E) {
  (void)s, (void)i, (void)f, (void)g, (void)U, (void)E;
  return (s + g);
}

#ifdef __clang__
#pragma STDC FP_CONTRACT DEFAULT
#else
#pragma GCC pop_options
#endif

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

#endif
