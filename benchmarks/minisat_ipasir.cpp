// The system's MiniSat behind the IPASIR calls that the examples make, as a peer.
#include <minisat/core/Solver.h>

#include <cstdlib>
#include <vector>

#include "ipasir.h"

namespace {

struct Peer : Minisat::Solver {
  Minisat::Lit literal(int number) {
    while (nVars() < std::abs(number)) newVar();
    return Minisat::mkLit(std::abs(number) - 1, number < 0);
  }

  Minisat::vec<Minisat::Lit> clause, assumed;
  // By literal: the call in which it was last to blame.
  std::vector<unsigned> blamed;
  unsigned calls = 0;
};

Peer& peer(void* solver) { return *static_cast<Peer*>(solver); }

}  // namespace

void* ipasir_init() { return new Peer; }
void ipasir_release(void* solver) { delete &peer(solver); }

void ipasir_add(void* solver, int32_t number) {
  Peer& self = peer(solver);
  if (number) return self.clause.push(self.literal(number));
  self.addClause_(self.clause);
  self.clause.clear();
}

void ipasir_assume(void* solver, int32_t number) {
  peer(solver).assumed.push(peer(solver).literal(number));
}

int ipasir_solve(void* solver) {
  Peer& self = peer(solver);
  const bool satisfiable = self.solve(self.assumed);
  self.assumed.clear();
  self.calls++;
  self.blamed.resize(2 * size_t(self.nVars()));
  for (int k = 0; k < self.conflict.size(); k++) self.blamed[toInt(~self.conflict[k])] = self.calls;
  return satisfiable ? 10 : 20;
}

int32_t ipasir_val(void* solver, int32_t number) {
  const Minisat::lbool value = peer(solver).modelValue(peer(solver).literal(number));
  return value == Minisat::lbool(true) ? number : -number;
}

int ipasir_failed(void* solver, int32_t number) {
  Peer& self = peer(solver);
  return self.blamed[toInt(self.literal(number))] == self.calls;
}
