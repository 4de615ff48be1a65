// Target phases and rephasing (Biere and Fleury 2020).
#pragma once

#include <algorithm>

#include "engine/solver.hpp"
#include "engine/walk.hpp"

namespace adssec {

template <class Heuristic>
bool Solver<Heuristic>::using_targets() const {
  return options().targets == Targets::always || (options().targets == Targets::stable && stable_);
}

// At a conflict: the levels below it are consistent, and the longest such trail is worth keeping.
template <class Heuristic>
void Solver<Heuristic>::remember_target() {
  const size_t consistent = levels_[level_].trail_start;
  const auto remember = [&](std::vector<Truth>& phases, size_t& size) {
    if (consistent <= size) return;
    size = consistent;
    for (size_t k = 0; k < size; k++) phases[trail_[k].var()] = Truth(2 * trail_[k].positive() - 1);
    work_.swept += size;
  };
  if (using_targets()) remember(target_, target_size_);
  if (options().rephase) remember(best_, best_size_);
}

template <class Heuristic>
bool Solver<Heuristic>::rephasing() const {
  return options().rephase && counters_.conflicts >= next_rephase_ && (stable_ || !options().modes);
}

// The cycle is best, walk, inverted, best, walk, original.
template <class Heuristic>
void Solver<Heuristic>::rephase() {
  backtrack(0);
  const uint64_t step = rephases_++ % 6;
  if (step % 3 == 2) {
    const bool phase = options().initial_phase == (step == 5);
    std::fill(saved_.begin(), saved_.end(), phase ? kIsTrue : kIsFalse);
  } else {
    for (Var variable = 1; variable <= variables_; variable++) {
      if (best_[variable] != kUnassigned) saved_[variable] = best_[variable];
    }
    if (step % 3 == 1 && options().walk) walk();
  }
  if (options().targets != Targets::never) target_ = saved_;
  target_size_ = best_size_ = 0;
  next_rephase_ = counters_.conflicts + (rephases_ + 1) * options().rephase_interval;
  work_.swept += 2 * uint64_t(variables_);
}

// At level 0: improves the saved phases by local search.
template <class Heuristic>
void Solver<Heuristic>::walk() {
  const auto budget = uint64_t(options().walk_effort * double(work_.effort() - effort_at_walk_));
  // Setting up costs a pass over the formula, so save up until that is a small part.
  if (budget < 40 * original_literals_) return;
  effort_at_walk_ = work_.effort();

  Walker walker(variables_);
  const auto add = [&](Literals clause) { walker.add_clause(clause, values_); };
  for (uint32_t code = 2; code < values_.size(); code++) {
    const WatchList& list = watches_[Lit{code}];
    for (const Watch* watch = list.data; watch != list.data + list.shorts; watch++) {
      const Lit clause[] = {Lit{code}, watch->blocker, watch->third()};
      if (clause[1] < clause[0] && clause[2] < clause[0]) add({clause, 3});
    }
  }
  for (ClauseRef ref = 0; ref != arena_.end(); ref = arena_.next(ref)) {
    if (!arena_[ref].learnt) add(arena_[ref].literals());
  }
  work_.walked += walker.improve(saved_, budget / 2, random_);
}

}  // namespace adssec
