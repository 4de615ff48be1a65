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
    if (clause_.literals.empty()) return core.ledger.refute();
    core.attach_at_any_level(clause_.literals, true, clause_.glue);
  }

  ForeignClause clause_;
};

}  // namespace adssec
