// The exported library. No exception leaves it: a solver that has run out of memory says so once,
// and from then on answers 0.
#pragma GCC visibility push(default)
#include "programs/ipasir.h"
#pragma GCC visibility pop

#include <algorithm>
#include <cstdio>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "engine/solver.hpp"
#include "formula/version.hpp"
#include "heuristic.hpp"

namespace adssec {
namespace {

struct Incremental : Listener {
  Incremental() {
    Ledger ledger(this);
    ledger.incremental = true;
    solver.emplace(Evolved(), std::move(ledger), Clauses());
  }

  bool interrupted() override {
    // A step that stops early must not look to the next one as if it had finished.
    return stopped = stopped || (terminate && terminate(terminate_data));
  }

  void learnt(Literals lemma, uint32_t) override {
    if (int64_t(lemma.size) > max_length) return;
    std::vector<int32_t> literals;
    for (const Lit literal : lemma) literals.push_back(literal.dimacs());
    literals.push_back(0);
    learn(learn_data, literals.data());
  }

  // Empty after a failure.
  std::optional<Solver<Evolved>> solver;
  std::vector<Lit> clause, assumptions, failed;
  Model model;

  int (*terminate)(void*) = nullptr;
  void (*learn)(void*, int32_t*) = nullptr;
  void *terminate_data = nullptr, *learn_data = nullptr;
  int max_length = 0;
  bool stopped = false;
};

// Returns what `action` returns, or 0 if the solver has failed, now or before.
template <class Action>
int guarded(void* handle, Action action) {
  auto* const self = static_cast<Incremental*>(handle);
  if (!self || !self->solver) return 0;
  try {
    return action(*self);
  } catch (const std::bad_alloc&) {
    std::fputs("adssec: out of memory; this solver gives no more answers\n", stderr);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "adssec: %s; this solver gives no more answers\n", error.what());
  }
  self->solver.reset();
  return 0;
}

Lit checked(int32_t literal) {
  if (literal == 0 || literal == INT32_MIN) throw std::invalid_argument("a literal is invalid");
  return Lit::from_dimacs(literal);
}

}  // namespace
}  // namespace adssec

using adssec::checked;
using adssec::guarded;
using adssec::Incremental;

const char* ipasir_signature() {
  static char signature[64];
  [[maybe_unused]] static const int written =
      std::snprintf(signature, sizeof signature, "adssec-%s", adssec::kVersion);
  return signature;
}

void* ipasir_init() try { return new Incremental; } catch (const std::bad_alloc&) {
  return nullptr;
}

void ipasir_release(void* solver) { delete static_cast<Incremental*>(solver); }

void ipasir_add(void* solver, int32_t literal) {
  guarded(solver, [&](Incremental& self) {
    if (literal != 0) {
      self.clause.push_back(checked(literal));
    } else {
      self.solver->add_clause(std::exchange(self.clause, {}));
    }
    return 0;
  });
}

void ipasir_assume(void* solver, int32_t literal) {
  guarded(solver, [&](Incremental& self) {
    self.assumptions.push_back(checked(literal));
    return 0;
  });
}

int ipasir_solve(void* solver) {
  return guarded(solver, [](Incremental& self) {
    self.stopped = false;
    const adssec::Answer answer = self.solver->solve({}, std::exchange(self.assumptions, {}));
    if (answer == adssec::Answer::satisfiable) self.model = self.solver->model();
    self.failed = self.solver->failed_assumptions();
    std::sort(self.failed.begin(), self.failed.end());
    return int(answer);
  });
}

int32_t ipasir_val(void* solver, int32_t literal) {
  return guarded(solver, [&](Incremental& self) {
    const adssec::Var variable = adssec::Lit::from_dimacs(literal).var();
    const bool is_true = variable < self.model.size() && self.model[variable] > 0;
    return adssec::Lit::of(variable, is_true).dimacs();
  });
}

int ipasir_failed(void* solver, int32_t literal) {
  return guarded(solver, [&](Incremental& self) {
    const adssec::Lit assumption = adssec::Lit::from_dimacs(literal);
    return int(std::binary_search(self.failed.begin(), self.failed.end(), assumption));
  });
}

void ipasir_set_terminate(void* solver, void* data, int (*terminate)(void*)) {
  guarded(solver, [&](Incremental& self) {
    self.terminate = terminate;
    self.terminate_data = data;
    return 0;
  });
}

void ipasir_set_learn(void* solver, void* data, int max_length, void (*learn)(void*, int32_t*)) {
  guarded(solver, [&](Incremental& self) {
    self.learn = learn;
    self.learn_data = data;
    self.max_length = max_length;
    self.wants_learnt = learn != nullptr;
    return 0;
  });
}
