/* IPASIR, the standard interface of incremental SAT solvers (Balyo, Biere, Iser and Sinz 2016).
   Literals are signed variable numbers, as in DIMACS. */
#ifndef ADSSEC_IPASIR_H
#define ADSSEC_IPASIR_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* "adssec-" and the release. */
const char* ipasir_signature(void);
/* Null if memory is short. */
void* ipasir_init(void);
void ipasir_release(void* solver);

/* Adds a literal to the open clause; 0 closes the clause. */
void ipasir_add(void* solver, int32_t literal);
/* Holds for the next solve only. */
void ipasir_assume(void* solver, int32_t literal);
/* 10 if satisfiable, 20 if not, 0 if the terminate callback stopped it. A solver that
   has run out of memory says so on stderr, and returns 0 from then on. */
int ipasir_solve(void* solver);
/* After 10: the literal if it is true, else its negation. */
int32_t ipasir_val(void* solver, int32_t literal);
/* After 20: whether the refutation used this assumption. */
int ipasir_failed(void* solver, int32_t literal);

void ipasir_set_terminate(void* solver, void* data, int (*terminate)(void* data));
/* `learn` gets each learnt clause of at most `max_length` literals, ended by 0. */
void ipasir_set_learn(void* solver, void* data, int max_length,
                      void (*learn)(void* data, int32_t* clause));

#ifdef __cplusplus
}
#endif

#endif
