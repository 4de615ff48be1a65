// Taking in clauses from the listener at any level, so that rare restarts do not delay them.
#pragma once

#include <algorithm>
#include <cassert>
#include <utility>

#include "engine/core.hpp"

namespace adssec {

class Importer {
 public:
  template <class Heuristic>
  bool due(const Core<Heuristic>& core) const {
    return core.ledger.listener && core.ledger.listener->has_mail();
  }

  // Above level 0, stops at the first clause that assigns a literal, which has to be propagated.
  template <class Heuristic>
  void run(Core<Heuristic>& core) {
    // The best unassigned variable or a decision has the highest score, near enough.
    const std::vector<double>& scores = core.order.scores;
    double highest = scores[core.order.best(core.values.data(), core.work())];
    for (uint32_t level = 1; level <= core.level; level++) {
      highest = std::max(highest, scores[core.decision(level).var()]);
    }
    const std::vector<Var>& inner = core.ledger.inner_variables();
    while (!core.refuted() && core.propagated == core.assigned &&
           core.ledger.listener->receive(clause_, {scores.data(), inner.data(), highest})) {
      if (translate(core, inner)) add(core);
      // Units come in bursts. Taken one to a conflict, each would force a restart.
      if (core.level == 0) core.propagate_root();
    }
  }

 private:
  // False if the clause is satisfied for good, or names a variable that has left this solver.
  template <class Heuristic>
  bool translate(Core<Heuristic>& core, const std::vector<Var>& inner) {
    size_t size = 0;
    for (const Lit outer : clause_.literals) {
      // Members start from one preprocessed formula, and none invents a variable after that.
      assert(outer.var() < inner.size());
      const Lit literal = Lit::of(inner[outer.var()], outer.positive());
      const bool fixed = core.marks[literal.var()] == kFixed;
      if (literal.var() == 0 || (fixed && core.value(literal) == kIsTrue)) return false;
      if (!fixed) clause_.literals[size++] = literal;
    }
    clause_.literals.resize(size);
    return true;
  }

  template <class Heuristic>
  void add(Core<Heuristic>& core) {
    std::vector<Lit>& literals = clause_.literals;
    const size_t size = literals.size();
    if (size == 0) return core.ledger.refute();

    // The best watches are literals that are not false, and then those that became false last.
    const auto lateness = [&](Lit literal) {
      return core.value(literal) == kIsFalse ? core.level_of(literal) : UINT32_MAX;
    };
    for (size_t k = 0; k < std::min<size_t>(size, 2); k++) {
      std::iter_swap(literals.begin() + k,
                     std::max_element(literals.begin() + k, literals.end(),
                                      [&](Lit a, Lit b) { return lateness(a) < lateness(b); }));
    }
    const Lit first = literals[0];
    const uint32_t unit_level = size == 1 ? 0 : lateness(literals[1]);
    bool unit = unit_level != UINT32_MAX;
    if (unit && core.value(first) == kIsTrue && core.level_of(first) <= unit_level) unit = false;
    if (unit && lateness(first) == unit_level) {
      core.backtrack(unit_level - 1);
      unit = false;
    }
    if (unit) core.backtrack(unit_level);
    const Reason reason = core.attach(span_of(literals), true, clause_.glue);
    if (unit) core.assign(first, reason);
  }

  ForeignClause clause_;
};

}  // namespace adssec
