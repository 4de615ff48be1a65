// Taking in clauses from the listener at any level, so that rare restarts do not delay them.
#pragma once

#include <algorithm>
#include <utility>

#include "engine/solver.hpp"

namespace adssec {

// Above level 0, stops at the first clause that assigns a literal, which has to be propagated.
template <class Heuristic>
void Solver<Heuristic>::import_clauses() {
  // The best unassigned variable or a decision has the highest score, near enough.
  double highest = scores_[best_variable()];
  for (uint32_t level = 1; level <= level_; level++) {
    highest = std::max(highest, scores_[trail_[levels_[level].trail_start].var()]);
  }
  // Borrowing the learnt clause's storage saves an allocation.
  ForeignClause clause{std::move(learnt_)};
  while (!refuted_ && propagated_ == assigned_ &&
         listener_->receive(clause, {scores_.data(), highest})) {
    import_clause(clause);
    // Units come in bursts. Taken one to a conflict, each would force a restart.
    if (level_ == 0) propagate_root();
  }
  learnt_ = std::move(clause.literals);
}

template <class Heuristic>
void Solver<Heuristic>::import_clause(ForeignClause& clause) {
  std::vector<Lit>& literals = clause.literals;
  size_t size = 0;
  for (const Lit literal : literals) {
    const bool fixed = marks_[literal.var()] == kFixed;
    if (fixed && value(literal) == kIsTrue) return;
    if (!fixed) literals[size++] = literal;
  }
  literals.resize(size);
  if (size == 0) return refute();

  // The best watches are literals that are not false, and then those that became false last.
  const auto lateness = [&](Lit l) { return value(l) == kIsFalse ? level_of(l) : UINT32_MAX; };
  for (size_t k = 0; k < std::min<size_t>(size, 2); k++) {
    std::iter_swap(literals.begin() + k,
                   std::max_element(literals.begin() + k, literals.end(),
                                    [&](Lit a, Lit b) { return lateness(a) < lateness(b); }));
  }
  const Lit first = literals[0];
  const uint32_t unit_level = size == 1 ? 0 : lateness(literals[1]);
  bool unit = unit_level != UINT32_MAX;
  if (unit && value(first) == kIsTrue && level_of(first) <= unit_level) unit = false;
  if (unit && lateness(first) == unit_level) {
    backtrack(unit_level - 1);
    unit = false;
  }
  if (unit) backtrack(unit_level);
  const Reason reason = attach({literals.data(), size}, true, clause.glue);
  if (unit) assign(first, reason);
}

}  // namespace adssec
