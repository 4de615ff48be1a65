// Choosing the next variable and its phase.
#pragma once

#include <cmath>

#include "engine/solver.hpp"

namespace adssec {

// The unassigned variable with the highest score. There must be one.
template <class Heuristic>
Var Solver<Heuristic>::best_variable() {
  if (variables_ > kScanLimit) {
    while (value(Lit::of(heap_.top(), true)) != kUnassigned) heap_.pop();
    return heap_.top();
  }
  Var unassigned[kScanLimit + 1];
  size_t count = 0;
  for (Var variable = 1; variable <= variables_; variable++) {
    unassigned[count] = variable;
    count += value(Lit::of(variable, true)) == kUnassigned;
  }
  Var best = 0;
  double highest = -HUGE_VAL;
  for (size_t k = 0; k < count; k++) {
    const double score = scores_[unassigned[k]];
    best ^= (best ^ unassigned[k]) & -Var(score > highest);
    highest = score > highest ? score : highest;
  }
  work_.swept += variables_;
  return best;
}

template <class Heuristic>
bool Solver<Heuristic>::pick_phase(Var variable) {
  PhaseInputs inputs{};
  if (options().polarity == Polarity::fixed) {
    inputs.saved = options().initial_phase ? 1 : -1;
  } else if (options().polarity == Polarity::learnt) {
    inputs.saved = learnt_balance_[variable] > 0 ? 1 : -1;
  } else {
    const bool aimed = using_targets() && target_[variable] != kUnassigned;
    inputs.saved = aimed ? target_[variable] : saved_[variable];
  }
  if (heuristic_.needs.occurrences) {
    inputs.pos = occurrences_[Lit::of(variable, true).code];
    inputs.neg = occurrences_[Lit::of(variable, false).code];
  }
  work_.formula_ticks += heuristic_.costs.phase;
  return heuristic_.phase(inputs) > 0;
}

template <class Heuristic>
void Solver<Heuristic>::decide() {
  Var variable = 0;
  if (options().noise > 0 && random_.fraction() < options().noise) {
    variable = 1 + random_.below(variables_);
  }
  if (value(Lit::of(variable, true)) != kUnassigned) variable = best_variable();
  counters_.decisions++;
  open_level();
  assign(Lit::of(variable, pick_phase(variable)), Reason::none());
}

// Each assumption takes one level. Returns false if the earlier ones contradict it.
template <class Heuristic>
bool Solver<Heuristic>::assume(Lit assumption) {
  if (value(assumption) == kIsFalse) {
    collect_decisions({&assumption, 1}, failed_);
    for (Lit& literal : failed_) literal = ~literal;
    failed_.push_back(assumption);
    return false;
  }
  open_level();
  if (value(assumption) == kUnassigned) assign(assumption, Reason::none());
  return true;
}

}  // namespace adssec
