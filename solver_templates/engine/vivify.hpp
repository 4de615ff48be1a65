// Shortening good learnt clauses by assuming them false and propagating (Luo et al. 2017).
#pragma once

#include <algorithm>

#include "engine/solver.hpp"

namespace adssec {

template <class Heuristic>
void Solver<Heuristic>::vivify() {
  const auto budget =
      uint64_t(options().vivify_effort * double(work_.effort() - effort_at_vivify_));
  const uint64_t stop_at = work_.effort() + budget;
  backtrack(0);

  struct Candidate {
    std::vector<Lit> ordered;
    ClauseRef ref;
  };
  std::vector<Candidate> candidates;
  std::vector<uint32_t> counts(values_.size());
  for (ClauseRef ref = movable_; ref != arena_.end(); ref = arena_.next(ref)) {
    Clause& clause = arena_[ref];
    if (!clause.learnt || clause.vivified || int(clause.glue) > options().vivify_glue) continue;
    if (now() - clause.last_used > now() - reduction_before_last_) continue;
    candidates.push_back({{clause.begin(), clause.end()}, ref});
    for (const Lit literal : clause) counts[literal.code]++;
    work_.swept += 30 * clause.size;
  }
  work_.swept += variables_ / 2;

  // Frequent literals first, and like clauses together, so that they share their decisions.
  const auto earlier = [&](Lit a, Lit b) {
    return counts[a.code] != counts[b.code] ? counts[a.code] > counts[b.code] : a < b;
  };
  for (Candidate& c : candidates) std::sort(c.ordered.begin(), c.ordered.end(), earlier);
  std::stable_sort(candidates.begin(), candidates.end(), [&](const auto& a, const auto& b) {
    return std::lexicographical_compare(a.ordered.begin(), a.ordered.end(), b.ordered.begin(),
                                        b.ordered.end(), earlier);
  });

  for (const Candidate& candidate : candidates) {
    if (refuted_ || work_.effort() > stop_at) break;
    vivify_clause(candidate.ref, candidate.ordered);
  }
  backtrack(0, false);
  collect();
  effort_at_vivify_ = work_.effort();
}

template <class Heuristic>
void Solver<Heuristic>::vivify_clause(ClauseRef ref, const std::vector<Lit>& ordered) {
  arena_[ref].vivified = true;
  uint32_t shared = 0;
  for (const Lit literal : ordered) {
    if (shared == level_) break;
    if (trail_[levels_[shared + 1].trail_start] == ~literal) {
      shared++;
    } else if (value(literal) != kIsFalse || level_of(literal) > shared) {
      break;
    }
  }
  backtrack(shared, false);

  learnt_.clear();
  bool consistent = true;
  for (const Lit literal : ordered) {
    if (value(literal) == kIsFalse) continue;
    if (value(literal) == kIsTrue) {
      if (level_of(literal) == 0) {
        arena_[ref].garbage = true;
        return;
      }
      learnt_.push_back(literal);
      collect_decisions(antecedents(literal.var()), learnt_);
      break;
    }
    open_level();
    assign(~literal, Reason::none());
    if ((consistent = propagate())) continue;
    collect_decisions(
        conflict_.in_arena() ? arena_[conflict_.ref()].literals() : Literals{short_conflict_, 3},
        learnt_);
    break;
  }
  if (!consistent) backtrack(level_ - 1, false);
  if (learnt_.empty() || learnt_.size() == ordered.size()) return;

  backtrack(0, false);
  const Literals shorter{learnt_.data(), learnt_.size()};
  const uint32_t glue = std::min<uint32_t>(arena_[ref].glue, uint32_t(shorter.size - 1));
  derive(shorter, glue);
  const Reason added = attach(shorter, true, glue);
  if (added.in_arena()) arena_[added.ref()].inherit_history(arena_[ref]);
  arena_[ref].garbage = true;
  if (shorter.size > 1) return;
  assign(shorter[0], added);
  propagate_root();
}

}  // namespace adssec
