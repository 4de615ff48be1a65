// Forgetting learnt clauses. Under every policy the gap between reductions grows without
// bound, which keeps the solver complete whatever the keep and restart formulas say.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/score.hpp"
#include "engine/solver.hpp"

namespace adssec {

template <class Heuristic>
bool Solver<Heuristic>::reducing() {
  if (options().reduction != Reduction::store) return counters_.conflicts >= next_reduction_;
  // MiniSat's policy: a limit on the store, which grows by a tenth at ever longer intervals.
  if (double(counters_.conflicts) >= next_store_growth_) {
    store_factor_ *= 1.1;
    next_store_growth_ += store_step_ *= 1.5;
  }
  const double limit = store_factor_ * options().store_share * double(original_clauses_);
  return double(learnt_clauses_) >= limit + double(assigned_) &&
         now() - last_reduction_ >= 10 * store_factor_;
}

template <class Heuristic>
bool Solver<Heuristic>::is_reason(ClauseRef ref) {
  const Lit first = *arena_[ref].begin();
  const Reason& reason = assignments_[first.var()].reason;
  return value(first) == kIsTrue && reason.in_arena() && reason.ref() == ref;
}

template <class Heuristic>
void Solver<Heuristic>::reduce() {
  std::vector<std::pair<double, ClauseRef>> candidates;
  candidates.reserve(learnt_clauses_);
  for (ClauseRef ref = movable_; ref != arena_.end(); ref = arena_.next(ref)) {
    Clause& clause = arena_[ref];
    if (!clause.learnt || int(clause.glue) <= options().core_glue) continue;
    const uint32_t age = now() - clause.last_used;
    const bool in_use =
        int(clause.glue) <= options().tier_glue && age < now() - reduction_before_last_;
    const bool spared = clause.spared;
    clause.spared = false;
    if (in_use || spared || is_reason(ref)) continue;
    const KeepInputs inputs{double(clause.size), double(clause.glue),
                            double(clause.activity) / clause_increment_, double(age)};
    candidates.emplace_back(defined(heuristic_.keep(inputs), 0), ref);
  }
  work_.formula_ticks += candidates.size() * heuristic_.costs.keep;
  work_.swept += 20 * candidates.size();

  // Ties go by age, so the set is the same with every standard library.
  const auto last = candidates.begin() + size_t(options().reduce_share * double(candidates.size()));
  std::nth_element(candidates.begin(), last, candidates.end());
  for (auto loser = candidates.begin(); loser != last; ++loser)
    arena_[loser->second].garbage = true;
  collect();

  reduction_before_last_ = std::exchange(last_reduction_, now());
  const double count = double(++reductions_);
  const double gap = options().reduction == Reduction::linear
                         ? options().reduce_interval + count * options().reduce_growth
                         : options().reduce_interval * std::sqrt(count + 1);
  next_reduction_ = counters_.conflicts + uint64_t(gap);
}

}  // namespace adssec
