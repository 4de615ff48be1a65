// Removing literals that the rest of a learnt clause implies (Sorensson and Biere 2009).
#pragma once

#include <algorithm>

#include "engine/solver.hpp"

namespace adssec {

template <class Heuristic>
void Solver<Heuristic>::minimize() {
  const size_t full_size = learnt_.size();
  if (heuristic_.needs.learnt_counts) {
    for (const Lit literal : learnt_) learnt_counts_[literal.var()].stood++;
  }
  if (options().minimize_depth == 0) return;

  for (size_t k = 1; k < full_size; k++) {
    const Assignment& assignment = assignments_[learnt_[k].var()];
    Level& level = levels_[assignment.level];
    level.earliest = std::min(level.earliest, assignment.position);
    marks_[learnt_[k].var()] = kInClause;
  }
  size_t size = 1;
  for (size_t k = 1; k < full_size; k++) {
    const Lit literal = learnt_[k];
    const bool removable = implied(literal.var(), options().minimize_depth);
    if (heuristic_.needs.learnt_counts) learnt_counts_[literal.var()].removed += removable;
    learnt_[size] = literal;
    size += !removable;
  }
  learnt_.resize(size);
  if (options().shrink) shrink();
  // Each level's earliest literal is never implied, so every level is still in the clause.
  for (const Lit literal : learnt_) levels_[level_of(literal)].earliest = UINT32_MAX;
}

// Whether every path back from the variable ends in the clause or at a fixed variable.
template <class Heuristic>
bool Solver<Heuristic>::implied(Var variable, int depth) {
  const Assignment& assignment = assignments_[variable];
  // It takes an earlier literal of the clause on the same level. This rules out decisions too.
  if (assignment.position <= levels_[assignment.level].earliest || depth == 0) return false;
  work_.minimized++;
  for (const Lit literal : antecedents(variable)) {
    const Mark mark = marks_[literal.var()];
    if (mark >= kInClause) continue;
    if (mark != kUnmarked) return false;
    const bool removable = implied(literal.var(), depth - 1);
    marks_[literal.var()] = removable ? kRemovable : kPoisoned;
    marked_[marked_size_++] = literal;
    if (!removable) return false;
  }
  return true;
}

// Resolves with the binary clauses of the asserting literal, as Glucose does.
template <class Heuristic>
void Solver<Heuristic>::minimize_with_binaries() {
  const WatchList& list = watches_[learnt_[0]];
  work_.short_watches += list.shorts;
  for (const Watch* watch = list.data; watch != list.data + list.shorts; watch++) {
    if (watch->third() != kFalse || value(watch->blocker) != kIsTrue) continue;
    if (marks_[watch->blocker.var()] != kInClause) continue;
    const auto found = std::find(learnt_.begin() + 1, learnt_.end(), ~watch->blocker);
    if (found == learnt_.end()) continue;
    learnt_.erase(found);
    if (heuristic_.needs.learnt_counts) learnt_counts_[watch->blocker.var()].removed++;
  }
}

}  // namespace adssec
