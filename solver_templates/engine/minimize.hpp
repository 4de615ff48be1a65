// Removing literals that the rest of a learnt clause implies (Sorensson and Biere 2009).
#pragma once

#include <algorithm>

#include "engine/core.hpp"

namespace adssec {

// Whether every path back from the variable ends in the clause or at a fixed variable.
template <class Heuristic>
bool is_implied(Core<Heuristic>& core, Var variable, int depth) {
  const Assignment& assignment = core.assignments[variable];
  // It takes an earlier literal of the clause on the same level. This rules out decisions too.
  if (assignment.position <= core.levels[assignment.level].earliest || depth == 0) return false;
  core.work().minimized++;
  for (const Lit literal : core.antecedents(variable)) {
    const Mark mark = core.marks[literal.var()];
    if (mark >= kInClause) continue;
    if (mark != kUnmarked) return false;
    const bool removable = is_implied(core, literal.var(), depth - 1);
    core.marks.add(literal, removable ? kRemovable : kPoisoned);
    if (!removable) return false;
  }
  return true;
}

// Leaves `earliest` set on the clause's levels, for shrinking.
template <class Heuristic>
void minimize(Core<Heuristic>& core, std::vector<Lit>& clause) {
  for (size_t k = 1; k < clause.size(); k++) {
    const Assignment& assignment = core.assignments[clause[k].var()];
    Level& level = core.levels[assignment.level];
    level.earliest = std::min(level.earliest, assignment.position);
    core.marks[clause[k].var()] = kInClause;
  }
  size_t size = 1;
  for (size_t k = 1; k < clause.size(); k++) {
    const Lit literal = clause[k];
    const bool removable = is_implied(core, literal.var(), core.options().minimize_depth);
    if (core.heuristic.needs.learnt_counts) {
      core.terminals.learnt_counts[literal.var()].removed += removable;
    }
    clause[size] = literal;
    size += !removable;
  }
  core.ledger.count("minimize.literals", clause.size() - size);
  clause.resize(size);
}

// Resolves with the binary clauses of the asserting literal, as Glucose does.
template <class Heuristic>
void minimize_with_binaries(Core<Heuristic>& core, std::vector<Lit>& clause) {
  const WatchList& list = core.watches[clause[0]];
  core.work().short_watches += list.shorts;
  for (const Watch& watch : list.short_clauses()) {
    const Var variable = watch.blocker.var();
    if (!watch.binary() || core.value(watch.blocker) != kIsTrue) continue;
    if (core.marks[variable] != kInClause) continue;
    const auto found = std::find(clause.begin() + 1, clause.end(), ~watch.blocker);
    if (found == clause.end()) continue;
    clause.erase(found);
    core.ledger.count("minimize.by_binaries");
    if (core.heuristic.needs.learnt_counts) core.terminals.learnt_counts[variable].removed++;
  }
}

}  // namespace adssec
