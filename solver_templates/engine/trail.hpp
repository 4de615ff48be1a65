// Assigning and unassigning variables.
#pragma once

#include <algorithm>
#include <cassert>

#include "engine/solver.hpp"

namespace adssec {

template <class Heuristic>
inline void Solver<Heuristic>::assign(Lit literal, Reason reason) {
  assert(value(literal) == kUnassigned);
  values_[literal.code] = kIsTrue;
  values_[(~literal).code] = kIsFalse;
  assignments_[literal.var()] = {level_, uint32_t(assigned_), reason};
  trail_[assigned_++] = literal;
  __builtin_prefetch(watches_[~literal].data);
}

template <class Heuristic>
void Solver<Heuristic>::open_level() {
  levels_[++level_].trail_start = uint32_t(assigned_);
}

template <class Heuristic>
void Solver<Heuristic>::backtrack(uint32_t level, bool save_phases) {
  if (level >= level_) return;
  const size_t start = levels_[level + 1].trail_start;
  const bool scanning = variables_ <= kScanLimit;
  for (size_t position = assigned_; position-- > start;) {
    const Lit literal = trail_[position];
    const Var variable = literal.var();
    values_[literal.code] = values_[(~literal).code] = kUnassigned;
    if (save_phases) saved_[variable] = Truth(2 * literal.positive() - 1);
    if (!scanning && !heap_.contains(variable)) heap_.push(variable, scores_[variable]);
  }
  assigned_ = propagated_ = start;
  stamped_ = std::min(stamped_, start);
  level_ = level;
}

// The false literals that forced the variable. A binary reason includes the constant kFalse.
template <class Heuristic>
inline Literals Solver<Heuristic>::antecedents(Var variable) {
  const Reason& reason = assignments_[variable].reason;
  if (!reason.in_arena()) return {reason.others, 2};
  Clause& clause = arena_[reason.ref()];
  return {clause.begin() + 1, clause.size - 1};
}

}  // namespace adssec
