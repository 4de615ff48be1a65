// What must hold between the techniques. A build without NDEBUG checks it after each of them.
#pragma once

#include <algorithm>
#include <cassert>

#include "engine/core.hpp"

namespace adssec {

#ifdef NDEBUG
template <class Heuristic>
void check_invariants(Core<Heuristic>&) {}
#else
template <class Heuristic>
void check_trail(Core<Heuristic>& core) {
  assert(core.variables == core.ledger.variables() && core.marks.size == 0);
  assert(size_t(std::count(core.values.begin(), core.values.end(), kIsTrue)) == core.assigned);
  for (size_t position = 0; position < core.assigned; position++) {
    const Lit literal = core.trail[position];
    const Assignment& assignment = core.assignments[literal.var()];
    assert(core.value(literal) == kIsTrue && assignment.position == position);
    assert(assignment.level == 0 || core.levels[assignment.level].trail_start <= position);
    for (const Lit cause : core.antecedents(literal.var())) {
      assert(core.value(cause) == kIsFalse);
      assert(cause == kFalse || core.assignments[cause.var()].position < position);
    }
  }
}

template <class Heuristic>
void check_watches(Core<Heuristic>& core) {
  size_t shorts = 0, longs = 0;
  for (uint32_t code = 0; code < core.values.size(); code++) {
    const WatchList& list = core.watches[Lit{code}];
    shorts += list.shorts;
    longs += list.size - list.shorts;
    for (uint32_t k = list.shorts; k < list.size; k++) {
      const Literals clause = core.arena[list.data[k].ref()].literals();
      assert(clause[0].code == code || clause[1].code == code);
      assert(std::count(clause.begin(), clause.end(), list.data[k].blocker) == 1);
    }
  }
  const bool at_rest = core.level == 0 && core.propagated == core.assigned;
  const auto check_propagated = [&](Literals clause) {
    const auto count = [&](Truth truth) {
      return std::count_if(clause.begin(), clause.end(),
                           [&](Lit literal) { return core.value(literal) == truth; });
    };
    assert(!at_rest || count(kIsTrue) > 0 || count(kUnassigned) > 1);
  };
  core.for_each_short([&](Literals clause, bool) {
    shorts -= clause.size;
    check_propagated(clause);
  });
  size_t learnt = 0;
  for (const ClauseRef ref : core.arena.from(0)) {
    const Clause& clause = core.arena[ref];
    assert(clause.size > 3 && !clause.garbage && (!clause.learnt || ref >= core.movable));
    longs -= 2;
    learnt += clause.learnt;
    check_propagated(clause.literals());
  }
  assert(shorts == 0 && longs == 0 && learnt == core.learnt_clauses);
}

template <class Heuristic>
void check_invariants(Core<Heuristic>& core) {
  if (core.refuted()) return;
  check_trail(core);
  check_watches(core);
  for (Var variable = 1; variable <= core.variables; variable++) {
    assert(core.ledger.state(variable) <= State::frozen);
    if (core.order.scanning()) continue;
    assert(!core.unassigned(variable) || core.order.heap.contains(variable));
  }
}
#endif

}  // namespace adssec
