// Restarts, and switching between the focused and stable modes (Oh 2015).
#pragma once

#include "engine/solver.hpp"

namespace adssec {

// Asked once per conflict, so no formula can restart without making progress.
template <class Heuristic>
bool Solver<Heuristic>::restarting() {
  RestartInputs inputs;
  inputs.due = schedule_.due(options(), stable_);
  inputs.since = double(schedule_.since());
  inputs.i = double(counters_.conflicts);
  inputs.fast = schedule_.fast_glue();
  inputs.slow = schedule_.slow_glue();
  inputs.depth = level_;
  inputs.trail = double(assigned_ - 1) / variables_;
  work_.formula_ticks += heuristic_.costs.restart;
  return heuristic_.restart(inputs) > 0;
}

template <class Heuristic>
void Solver<Heuristic>::restart() {
  schedule_.on_restart(options(), stable_);
  uint32_t kept = 0;
  if (options().reuse_trail) {
    // Keep the decisions that would be made again anyway (van der Tak, Ramos and Heule 2011).
    const double next = scores_[best_variable()];
    while (kept < level_ && scores_[trail_[levels_[kept + 1].trail_start].var()] > next) kept++;
  }
  backtrack(kept);
}

template <class Heuristic>
bool Solver<Heuristic>::switching_mode() const {
  return options().modes && counters_.conflicts >= next_mode_switch_;
}

template <class Heuristic>
void Solver<Heuristic>::switch_mode() {
  stable_ = !stable_;
  const uint64_t round = ++mode_switches_ / 2 + 1;
  next_mode_switch_ = counters_.conflicts + round * round * options().mode_interval;
  schedule_.on_mode_switch();
  target_size_ = 0;
  backtrack(0);
}

}  // namespace adssec
