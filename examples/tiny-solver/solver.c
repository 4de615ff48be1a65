/* A small CDCL solver that knows nothing of ADSSEC. docs/own-solver.md connects it.
   It reads plain DIMACS, keeps every learnt clause, and scans for the best variable.

   solver [--interval=CONFLICTS] [--phase=saved|true|false] [FILE] */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  int *items, size, capacity;
} List;

static int interval = 256, since_restart;
static int fixed_phase; /* 1 or -1, or 0 for the saved one. */
static int variables, level, propagated;
static List arena; /* Clauses, each ended by 0. The first two literals are watched. */
static List trail, clause;
static List* watches; /* This and `values` are indexed by literal, negative ones too. */
static signed char *values, *phases, *seen;
static int *levels, *reasons; /* A clause is its place in the arena, and 0 is none. */
static double* scores;
static double increment = 1;
static unsigned long long decisions, conflicts, conflict_literals;

static void fail(const char* cause) {
  fprintf(stderr, "solver: %s\n", cause);
  exit(1);
}

static void* allocate(size_t count, size_t size) {
  void* memory = calloc(count, size);
  if (!memory) fail("out of memory");
  return memory;
}

static void push(List* list, int item) {
  if (list->size == list->capacity) {
    list->capacity = 2 * list->capacity + 4;
    list->items = realloc(list->items, list->capacity * sizeof(int));
    if (!list->items) fail("out of memory");
  }
  list->items[list->size++] = item;
}

static void answer(const char* verdict, int status) {
  printf("c decisions %llu\nc conflicts %llu\n", decisions, conflicts);
  printf("c conflict_literals %llu\ns %s\n", conflict_literals, verdict);
  if (status == 10) {
    for (int v = 1; v <= variables; v++) printf("v %d\n", values[v] * v);
    puts("v 0");
  }
  exit(status);
}

static void assign(int literal, int reason) {
  values[literal] = 1;
  values[-literal] = -1;
  phases[abs(literal)] = literal > 0;
  levels[abs(literal)] = level;
  reasons[abs(literal)] = reason;
  push(&trail, literal);
}

static void backtrack(int target) {
  while (trail.size > 0 && levels[abs(trail.items[trail.size - 1])] > target) {
    const int literal = trail.items[--trail.size];
    values[literal] = values[-literal] = 0;
  }
  if (propagated > trail.size) propagated = trail.size;
  level = target;
}

static int store_clause(void) {
  const int place = arena.size;
  for (int k = 0; k < clause.size; k++) push(&arena, clause.items[k]);
  push(&arena, 0);
  push(&watches[clause.items[0]], place);
  push(&watches[clause.items[1]], place);
  return place;
}

/* Returns a falsified clause, or 0. */
static int propagate(void) {
  while (propagated < trail.size) {
    const int falsified = -trail.items[propagated++];
    List* watching = &watches[falsified];
    for (int k = watching->size - 1; k >= 0; k--) {
      const int place = watching->items[k];
      int *literals = arena.items + place, *other = literals + 2;
      if (literals[0] == falsified) literals[0] = literals[1], literals[1] = falsified;
      if (values[literals[0]] > 0) continue;
      while (*other && values[*other] < 0) other++;
      if (*other) {
        literals[1] = *other, *other = falsified;
        push(&watches[literals[1]], place);
        watching->items[k] = watching->items[--watching->size];
      } else if (values[literals[0]] < 0) {
        return place;
      } else {
        assign(literals[0], place);
      }
    }
  }
  return 0;
}

static void bump(int variable) {
  if ((scores[variable] += increment) > 1e100) {
    for (int v = 1; v <= variables; v++) scores[v] *= 1e-100;
    increment *= 1e-100;
  }
}

static int is_redundant(int variable) {
  if (!reasons[variable]) return 0;
  for (const int* literal = arena.items + reasons[variable]; *literal; literal++) {
    if (!seen[abs(*literal)] && levels[abs(*literal)] > 0) return 0;
  }
  return 1;
}

/* Leaves the first-UIP clause in `clause`, with the asserting literal first. */
static void analyze(int reason) {
  int open = 0, place = trail.size, pivot = 0;
  clause.size = 0;
  push(&clause, 0);
  do {
    for (const int* literal = arena.items + reason; *literal; literal++) {
      const int variable = abs(*literal);
      if (*literal == pivot || seen[variable] || levels[variable] == 0) continue;
      seen[variable] = 1;
      bump(variable);
      if (levels[variable] < level) push(&clause, *literal);
      open += levels[variable] == level;
    }
    do pivot = trail.items[--place];
    while (!seen[abs(pivot)]);
    seen[abs(pivot)] = 0;
    reason = reasons[abs(pivot)];
  } while (--open > 0);
  clause.items[0] = -pivot;
}

/* Minimises the clause, jumps back, and asserts its first literal. */
static void learn(void) {
  int *literals = clause.items, size = 1;
  for (int k = 1; k < clause.size; k++) {
    const int literal = literals[k];
    if (is_redundant(abs(literal))) {
      continue;
    }
    literals[k] = literals[size], literals[size] = literal;
    if (levels[abs(literal)] > levels[abs(literals[1])]) {
      literals[size] = literals[1], literals[1] = literal;
    }
    size++;
  }
  for (int k = 1; k < clause.size; k++) seen[abs(literals[k])] = 0;
  conflict_literals += clause.size = size;
  backtrack(size > 1 ? levels[abs(literals[1])] : 0);
  assign(literals[0], size > 1 ? store_clause() : 0);
}

static void decide(void) {
  int best = 0;
  for (int v = 1; v <= variables; v++) {
    if (!values[v] && (!best || scores[v] > scores[best])) best = v;
  }
  if (!best) answer("SATISFIABLE", 10);
  decisions++;
  level++;
  assign(fixed_phase ? fixed_phase * best : phases[best] ? best : -best, 0);
}

static void read_formula(FILE* file) {
  int literal;
  char start[2];
  while (fscanf(file, " %1[c]%*[^\n]", start) == 1) continue;
  if (fscanf(file, "p cnf %d %*d", &variables) != 1 || variables < 0) fail("no DIMACS header");
  const size_t count = (size_t)variables + 1;
  watches = (List*)allocate(2 * count, sizeof(List)) + count;
  values = (signed char*)allocate(2 * count, 1) + count;
  phases = allocate(count, 1);
  seen = allocate(count, 1);
  levels = allocate(count, sizeof(int));
  reasons = allocate(count, sizeof(int));
  scores = allocate(count, sizeof(double));
  push(&arena, 0);
  while (fscanf(file, "%d", &literal) == 1) {
    if (literal > variables || literal < -variables) fail("a variable is out of range");
    if (literal) {
      int k = 0;
      while (k < clause.size && clause.items[k] != literal) k++;
      if (k == clause.size) push(&clause, literal);
      continue;
    }
    if (clause.size > 1) {
      store_clause();
    } else if (clause.size == 0 || values[clause.items[0]] < 0) {
      answer("UNSATISFIABLE", 20);
    } else if (!values[clause.items[0]]) {
      assign(clause.items[0], 0);
    }
    clause.size = 0;
  }
  if (!feof(file) || clause.size > 0) fail("this is not plain DIMACS");
}

static void read_option(const char* word) {
  if (sscanf(word, "--interval=%d", &interval) == 1 || !strcmp(word, "--phase=saved")) return;
  fixed_phase = !strcmp(word, "--phase=true") - !strcmp(word, "--phase=false");
  if (!fixed_phase) fail("unknown option");
}

int main(int count, char** words) {
  for (; count > 1 && words[1][0] == '-'; count--) read_option(*++words);
  FILE* file = count > 1 ? fopen(words[1], "r") : stdin;
  if (!file) fail("cannot open the file");
  read_formula(file);
  for (;;) {
    const int conflict = propagate();
    if (!conflict) {
      decide();
      continue;
    }
    conflicts++;
    if (level == 0) answer("UNSATISFIABLE", 20);
    increment *= 1 / 0.95;
    analyze(conflict);
    learn();
    since_restart++;
    if (since_restart >= interval) since_restart = 0, backtrack(0);
  }
}
