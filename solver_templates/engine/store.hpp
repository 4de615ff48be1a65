// Adding variables and clauses to the core.
#pragma once

#include <algorithm>

#include "engine/core.hpp"

namespace adssec {

// Those that this heuristic needs.
template <class Heuristic>
void Core<Heuristic>::keep_tables() {
  tables.fit(ledger.variables());
  tables.keep(saved_phases, 1, options().initial_phase ? kIsTrue : kIsFalse);
  tables.keep(order.scores);
  order.priorities.clear();
  if (heuristic.needs.priority) {
    tables.keep(order.priorities);
    tables.keep(order.ranked);
  }
  terminals.keep_in(tables, heuristic.needs);
}

// Makes room for the variables that have joined the ledger.
template <class Heuristic>
void Core<Heuristic>::fit_variables() {
  variables = ledger.variables();
  const size_t size = size_t(variables) + 1;
  watches.resize(variables);
  values.resize(2 * size, kUnassigned);
  assignments.resize(size);
  trail.resize(size);
  levels.resize(std::max(levels.size(), size + 1));
  marks.resize(variables);
  order.heap.resize(variables);
  tables.fit(variables);
}

// Forgets all clauses and values, without a word to the proof.
template <class Heuristic>
void Core<Heuristic>::clear() {
  arena = Arena();
  watches = Watches();
  marks = Marks();
  values.clear();
  movable = level = 0;
  assigned = propagated = terminals.stamped = 0;
  original_clauses = original_literals = learnt_clauses = 0;
  fit_variables();
  assign(kTrue, Reason::none());
  propagate_root();
}

// For a clear core, and clauses as the simplifier leaves them.
template <class Heuristic>
void Core<Heuristic>::load(const Clauses& irredundant) {
  // Sizing the lists first lays them out in the order of the variables.
  std::vector<uint32_t> room(values.size());
  size_t words = 0;
  for (const Literals clause : irredundant) {
    for (size_t k = 0; k < std::min<size_t>(clause.size, 3); k++) room[clause[k].code]++;
    if (clause.size > 3) words += Clause::kHeaderWords + clause.size;
  }
  for (uint32_t code = 0; code < room.size(); code++) {
    watches.reserve(watches[Lit{code}], room[code] + 2);
  }
  arena.reserve(2 * words);
  for (const Literals clause : irredundant) attach_original(clause);
  movable = arena.end();
  work().swept += 12 * irredundant.words.size() + 40 * uint64_t(variables);
}

// At level 0. The literals must be unassigned.
template <class Heuristic>
void Core<Heuristic>::attach_original(Literals clause) {
  if (clause.size == 1) return assign(clause[0], Reason::none());
  original_clauses++;
  original_literals += clause.size;
  attach(clause, false, uint32_t(clause.size));
}

// Returns the clause as a reason for its first literal. No reduction drops a short clause.
template <class Heuristic>
Reason Core<Heuristic>::attach(Literals clause, bool learnt, uint32_t glue) {
  if (clause.size == 1) return Reason::none();
  if (clause.size <= 3) {
    const Lit third = clause.size == 3 ? clause[2] : kFalse;
    watches.add_short(clause[0], Watch::of_short(clause[1], third, learnt));
    watches.add_short(clause[1], Watch::of_short(clause[0], third, learnt));
    if (clause.size == 3) watches.add_short(third, Watch::of_short(clause[0], clause[1], learnt));
    return {{clause[1], third}};
  }
  const ClauseRef ref = arena.add(clause, learnt, glue);
  arena[ref].activity = clause_increment;
  arena[ref].last_used = now();
  learnt_clauses += learnt;
  watch(ref);
  return Reason::of(ref);
}

// Goes back as far as the clause requires, and assigns what it implies. No literal may be fixed.
template <class Heuristic>
void Core<Heuristic>::attach_at_any_level(std::vector<Lit>& literals, bool learnt, uint32_t glue) {
  const size_t size = literals.size();
  // The best watches are literals that are not false, and then those that became false last.
  const auto lateness = [&](Lit literal) {
    return value(literal) == kIsFalse ? level_of(literal) : UINT32_MAX;
  };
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
  const Reason reason = attach(span_of(literals), learnt, glue);
  if (unit) assign(first, reason);
}

template <class Heuristic>
void Core<Heuristic>::watch(ClauseRef ref) {
  const Lit* literals = arena[ref].begin();
  watches.add_long(literals[0], {literals[1], ref});
  watches.add_long(literals[1], {literals[0], ref});
}

template <class Heuristic>
bool Core<Heuristic>::is_reason(ClauseRef ref) {
  const Lit first = *arena[ref].begin();
  const Reason& reason = assignments[first.var()].reason;
  return value(first) == kIsTrue && reason.in_arena() && reason.ref() == ref;
}

// Calls visit(literals, learnt) once for each clause that lives in the watch lists.
template <class Heuristic>
template <class Visit>
void Core<Heuristic>::for_each_short(Visit visit) {
  for (uint32_t code = 2; code < values.size(); code++) {
    for (const Watch& watch : watches[Lit{code}].short_clauses()) {
      const Lit clause[] = {Lit{code}, watch.blocker, watch.third()};
      if (clause[1] < clause[0] && clause[2] < clause[0]) {
        visit(Literals{clause, watch.binary() ? 2u : 3u}, watch.learnt());
      }
    }
  }
}

// The same, and then for each in the arena.
template <class Heuristic>
template <class Visit>
void Core<Heuristic>::for_each_clause(Visit visit) {
  for_each_short(visit);
  for (const ClauseRef ref : arena.from(0)) visit(arena[ref].literals(), bool(arena[ref].learnt));
}

}  // namespace adssec
