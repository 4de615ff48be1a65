// Replacing all of a level's literals in a learnt clause by that level's unique implication
// point, where that brings in no other literal (Fleury and Biere 2021).
#pragma once

#include <algorithm>

#include "engine/solver.hpp"

namespace adssec {

template <class Heuristic>
void Solver<Heuristic>::shrink() {
  const auto position = [&](Lit literal) { return assignments_[literal.var()].position; };
  std::sort(learnt_.begin() + 1, learnt_.end(),
            [&](Lit a, Lit b) { return position(a) > position(b); });
  work_.swept += 12 * learnt_.size();
  size_t size = 1;
  for (size_t first = 1, last; first < learnt_.size(); first = last) {
    const uint32_t level = level_of(learnt_[first]);
    for (last = first + 1; last < learnt_.size() && level_of(learnt_[last]) == level;) last++;
    const Lit uip = last - first > 1 ? level_uip({&learnt_[first], last - first}) : kFalse;
    if (uip != kFalse) {
      learnt_[size++] = uip;
    } else {
      while (first < last) learnt_[size++] = learnt_[first++];
    }
  }
  learnt_.resize(size);
}

// `block` holds one level's literals, the latest first. Returns kFalse if nothing replaces them.
template <class Heuristic>
Lit Solver<Heuristic>::level_uip(Literals block) {
  const uint32_t level = level_of(block[0]);
  size_t open = 0;
  const auto reach = [&](Var variable) {
    if (open_[variable]) return;
    open_[variable] = true;
    opened_.push_back(variable);
    open++;
  };
  const auto resolvable = [&](Var variable) {
    work_.minimized++;
    for (const Lit literal : antecedents(variable)) {
      const Var other = literal.var();
      if (level_of(literal) == level) {
        reach(other);
      } else if (marks_[other] == kUnmarked) {
        marks_[other] = implied(other, options().minimize_depth) ? kRemovable : kPoisoned;
        marked_[marked_size_++] = literal;
      }
      if (level_of(literal) != level && marks_[other] < kInClause) return false;
    }
    return true;
  };

  for (const Lit literal : block) reach(literal.var());
  const size_t start = assignments_[block[0].var()].position;
  size_t position = start;
  for (;; position--) {
    if (!open_[trail_[position].var()]) continue;
    if (open == 1 || !resolvable(trail_[position].var())) break;
    open--;
  }
  // The variable that failed to resolve is still counted, beside at least one other.
  const Lit uip = open == 1 ? ~trail_[position] : kFalse;
  work_.swept += start - position;
  for (const Var variable : opened_) open_[variable] = false;
  opened_.clear();
  return uip;
}

}  // namespace adssec
