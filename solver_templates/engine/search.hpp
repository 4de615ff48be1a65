// The main loop.
#pragma once

#include <algorithm>

#include "engine/solver.hpp"

namespace adssec {

template <class Heuristic>
Answer Solver<Heuristic>::solve(const Budget& budget, const std::vector<Lit>& assumptions) {
  backtrack(0);
  failed_.clear();
  for (const Lit assumption : assumptions) grow_to(assumption.var());
  levels_.resize(std::max(levels_.size(), variables_ + assumptions.size() + 2));
  set_initial_scores();

  bool after_conflict = false;
  while (true) {
    if (level_ == 0) {
      if (!propagate_root()) return Answer::unsatisfiable;
    } else if (!propagate()) {
      counters_.conflicts++;
      learn_from_conflict();
      after_conflict = true;
      continue;
    }
    if (level_ < assumptions.size()) {
      if (!assume(assumptions[level_])) return Answer::unsatisfiable;
    } else if (assigned_ > variables_) {
      return Answer::satisfiable;
    } else if (after_conflict) {
      after_conflict = false;
      charge_for_memory();
      if (budget.ticks != UINT64_MAX && counters().ticks > budget.ticks) return Answer::unknown;
      if (listener_ && listener_->interrupted()) return Answer::unknown;
      maintain();
    } else if (counters_.decisions >= budget.decisions) {
      return Answer::unknown;
    } else {
      decide();
    }
  }
}

// Between conflicts, with everything propagated and some variable still unassigned.
template <class Heuristic>
void Solver<Heuristic>::maintain() {
  if (restarting()) restart();
  if (switching_mode()) switch_mode();
  if (rephasing()) rephase();
  if (simplifying()) simplify();
  if (reducing()) {
    reduce();
    if (options().vivify) vivify();
  } else if (listener_ && listener_->has_mail()) {
    import_clauses();
  }
}

// An access costs more with each doubling of the memory that the search moves through.
template <class Heuristic>
void Solver<Heuristic>::charge_for_memory() {
  const uint64_t accesses = work_.clause_visits + work_.propagated;
  const uint64_t bytes = 4 * uint64_t(arena_.end()) + 100 * uint64_t(variables_);
  const int doublings = 63 - __builtin_clzll(bytes >> 17 | 1);
  work_.memory_ticks += (accesses - charged_accesses_) * doublings;
  charged_accesses_ = accesses;
}

template <class Heuristic>
Work Solver<Heuristic>::work() const {
  Work work = work_;
  work.heap_steps = heap_.steps();
  work.formula_ticks += work.bumps * heuristic_.costs.score;
  return work;
}

template <class Heuristic>
Counters Solver<Heuristic>::counters() const {
  Counters counters = counters_;
  counters.ticks = work().ticks();
  return counters;
}

template <class Heuristic>
Model Solver<Heuristic>::model() const {
  Model model(size_t(variables_) + 1);
  for (Var variable = 1; variable <= variables_; variable++) {
    model[variable] = value(Lit::of(variable, true));
  }
  return model;
}

}  // namespace adssec
