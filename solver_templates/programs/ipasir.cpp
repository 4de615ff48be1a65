// The exported library. It does not preprocess, since any variable may come up again.
#pragma GCC visibility push(default)
#include "programs/ipasir.h"
#pragma GCC visibility pop

#include <algorithm>
#include <utility>

#include "engine/engine.hpp"
#include "heuristic.hpp"

namespace adssec {
namespace {

struct Incremental : Listener {
  Solver<Evolved> solver{Evolved(), this};
  std::vector<Lit> clause, assumptions, failed;
  Model model;

  int (*terminate)(void*) = nullptr;
  void (*learn)(void*, int32_t*) = nullptr;
  void *terminate_data = nullptr, *learn_data = nullptr;
  int max_length = 0;

  bool interrupted() override { return terminate && terminate(terminate_data); }

  void derived(Literals learnt, uint32_t) override {
    if (!learn || int64_t(learnt.size) > max_length) return;
    std::vector<int32_t> literals;
    for (const Lit literal : learnt) literals.push_back(literal.dimacs());
    literals.push_back(0);
    learn(learn_data, literals.data());
  }
};

Incremental& state(void* solver) { return *static_cast<Incremental*>(solver); }

}  // namespace
}  // namespace adssec

using adssec::Lit;
using adssec::state;

const char* ipasir_signature() { return "adssec"; }

void* ipasir_init() { return new adssec::Incremental; }

void ipasir_release(void* solver) { delete &state(solver); }

void ipasir_add(void* solver, int32_t literal) {
  if (literal != 0) {
    state(solver).clause.push_back(Lit::from_dimacs(literal));
  } else {
    state(solver).solver.add_clause(std::exchange(state(solver).clause, {}));
  }
}

void ipasir_assume(void* solver, int32_t literal) {
  state(solver).assumptions.push_back(Lit::from_dimacs(literal));
}

int ipasir_solve(void* solver) {
  auto& self = state(solver);
  const adssec::Answer answer = self.solver.solve({}, std::exchange(self.assumptions, {}));
  if (answer == adssec::Answer::satisfiable) self.model = self.solver.model();
  self.failed = self.solver.failed_assumptions();
  std::sort(self.failed.begin(), self.failed.end());
  return int(answer);
}

int32_t ipasir_val(void* solver, int32_t literal) {
  const adssec::Model& model = state(solver).model;
  const adssec::Var variable = Lit::from_dimacs(literal).var();
  return variable < model.size() && model[variable] > 0 ? int32_t(variable) : -int32_t(variable);
}

int ipasir_failed(void* solver, int32_t literal) {
  const std::vector<Lit>& failed = state(solver).failed;
  return std::binary_search(failed.begin(), failed.end(), Lit::from_dimacs(literal));
}

void ipasir_set_terminate(void* solver, void* data, int (*terminate)(void*)) {
  state(solver).terminate = terminate;
  state(solver).terminate_data = data;
}

void ipasir_set_learn(void* solver, void* data, int max_length, void (*learn)(void*, int32_t*)) {
  state(solver).learn = learn;
  state(solver).learn_data = data;
  state(solver).max_length = max_length;
}
