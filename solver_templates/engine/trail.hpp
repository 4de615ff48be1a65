// Assigning and unassigning variables, and asking why they have their values.
#pragma once

#include <algorithm>
#include <cassert>

#include "engine/core.hpp"

namespace adssec {

template <class Heuristic>
inline void Core<Heuristic>::assign(Lit literal, Reason reason) {
  assert(value(literal) == kUnassigned);
  values[literal.code] = kIsTrue;
  values[(~literal).code] = kIsFalse;
  assignments[literal.var()] = {level, uint32_t(assigned), reason};
  trail[assigned++] = literal;
  __builtin_prefetch(watches[~literal].data);
}

template <class Heuristic>
void Core<Heuristic>::open_level() {
  assert(propagated == assigned);
  levels[++level].trail_start = uint32_t(assigned);
}

template <class Heuristic>
void Core<Heuristic>::decide(Lit literal) {
  open_level();
  assign(literal, Reason::none());
}

template <class Heuristic>
void Core<Heuristic>::backtrack(uint32_t to_level, bool save_phases) {
  if (to_level >= level) return;
  const size_t start = levels[to_level + 1].trail_start;
  const size_t kept = scrambled() ? keep_lower_levels(start, to_level) : start;
  const bool scanning = order.scanning();
  const std::vector<double>& keys = heuristic.needs.priority ? order.ranked : order.scores;
  for (size_t position = assigned; position-- > kept;) {
    const Lit literal = trail[position];
    const Var variable = literal.var();
    values[literal.code] = values[(~literal).code] = kUnassigned;
    if (save_phases) saved_phases[variable] = phase_of(literal);
    if (!scanning && !order.heap.contains(variable)) order.heap.push(variable, keys[variable]);
  }
  assigned = kept;
  propagated = start;
  terminals.stamped = std::min(terminals.stamped, start);
  level = to_level;
}

// The false literals that forced the variable. A binary reason includes the constant kFalse.
template <class Heuristic>
inline Literals Core<Heuristic>::antecedents(Var variable) {
  const Reason& reason = assignments[variable].reason;
  if (!reason.in_arena()) return {reason.others, 2};
  Clause& clause = arena[reason.ref()];
  return {clause.begin() + 1, clause.size - 1};
}

// The clause that the last propagation found false. A binary one includes kFalse.
template <class Heuristic>
inline Literals Core<Heuristic>::conflicting() {
  return conflict.in_arena() ? arena[conflict.ref()].literals() : Literals{short_conflict, 3};
}

// The number of decision levels among the literals (Audemard and Simon 2009). The levels of
// assumptions can count as one, since a client may make thousands (with Lagniez, 2013).
template <class Heuristic>
uint32_t Core<Heuristic>::glue_of(Literals literals) {
  if (++level_stamp == 0) {
    for (Level& each : levels) each.stamp = 0;
    level_stamp = 1;
  }
  const uint32_t stamp = level_stamp, merged = options().assumption_glue ? 0 : assumed;
  uint32_t glue = 0;
  for (const Lit literal : literals) {
    Level& own = levels[std::max(level_of(literal), merged)];
    glue += own.stamp != stamp;
    own.stamp = stamp;
  }
  work().swept += literals.size;
  return glue;
}

// Appends, negated, the decisions from which these false literals follow.
template <class Heuristic>
void Core<Heuristic>::collect_decisions(Literals falsified, std::vector<Lit>& decisions) {
  const auto mark = [&](Literals literals) {
    work().analysed += literals.size;
    for (const Lit literal : literals) {
      if (marks[literal.var()] == kUnmarked) marks.add(literal, kSeen);
    }
  };
  mark(falsified);
  for (size_t k = 0; k < marks.size; k++) {
    const Lit literal = marks.list[k];
    if (assignments[literal.var()].reason.is_none()) {
      decisions.push_back(literal);
    } else {
      mark(antecedents(literal.var()));
    }
  }
  marks.clear();
}

}  // namespace adssec
