/* What ADSSEC's library offers beyond IPASIR. `solver` comes from ipasir_init. */
#ifndef ADSSEC_IPASIR_MORE_H
#define ADSSEC_IPASIR_MORE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* As ipasir_add on each of these literals: any number of clauses, each ended by 0. */
void adssec_add(void* solver, const int32_t* literals, size_t count);
/* Adds a literal to a clause that holds for the next solve only; 0 closes it. A second such
   clause replaces the first. If it is to blame for the answer 20, it is no part of the core. */
void adssec_constrain(void* solver, int32_t literal);

/* As ipasir_assume on each, and then ipasir_solve. Returns -1, and does nothing, if one of them is
   no literal. */
int adssec_solve(void* solver, const int32_t* assumptions, size_t count);
/* Unit propagation alone: 20 if it meets a conflict under these assumptions, else 0; -1 as above.
   The model and the core of the last solve stay as they are. */
int adssec_propagate(void* solver, const int32_t* assumptions, size_t count);

/* Each of these returns `*count` literals, which can be read until the solver is next used.
   After 10: a literal for each variable, in order. */
const int32_t* adssec_model(void* solver, size_t* count);
/* After 20: the assumptions that the refutation used. */
const int32_t* adssec_core(void* solver, size_t* count);
/* After adssec_propagate: what it assigned, assumptions too, but for literals that are fixed for
   good and variables that have been simplified away. */
const int32_t* adssec_implied(void* solver, size_t* count);

/* The next solve answers 0 after about this many "conflicts", "decisions", "propagations" or
   "ticks". A negative value lifts the limit. Returns 0 for another name, else 1. */
int adssec_limit(void* solver, const char* name, int64_t value);
/* The terminate callback is asked at most this often; by default, as often as can be. */
void adssec_set_terminate_interval(void* solver, int milliseconds);

/* Decisions on the literal's variable make the literal true, until adssec_unphase. */
void adssec_phase(void* solver, int32_t literal);
void adssec_unphase(void* solver, int32_t literal);
/* A frozen variable is never simplified away. No answer depends on this, only speed. */
void adssec_freeze(void* solver, int32_t literal);
void adssec_melt(void* solver, int32_t literal);

/* The total of a name that adssec_limit takes, or of "variables", "clauses" or "restarts"; or
   "refuted", which is 1 once the clauses alone are known to be unsatisfiable. Returns -1 for
   another name, and once the solver has run out of memory. */
int64_t adssec_statistic(void* solver, const char* name);

#ifdef __cplusplus
}
#endif

#endif
