// A copy of the irredundant clauses, for a search that runs beside CDCL. It keeps its own numbers,
// so it outlasts inprocessing: whatever satisfies it also satisfies what the core has made of it.
#pragma once

#include <vector>

#include "engine/core.hpp"

namespace adssec {

class Snapshot {
 public:
  Lit outer(Lit literal) const { return Lit::of(outer_[literal.var()], literal.positive()); }

  // At any level, once level 0 is propagated. Fixed variables are left out of the clauses.
  template <class Heuristic>
  Clauses take(Core<Heuristic>& core) {
    outer_.clear();
    for (Var variable = 0; variable <= core.variables; variable++) {
      outer_.push_back(core.ledger.outer(Lit::of(variable, true)).var());
    }
    Clauses clauses;
    std::vector<Lit> open;
    const auto copy = [&](Literals clause, bool learnt) {
      if (learnt) return;
      open.clear();
      for (const Lit literal : clause) {
        if (core.marks[literal.var()] != kFixed) {
          open.push_back(literal);
        } else if (core.value(literal) == kIsTrue) {
          return;
        }
      }
      clauses.add(span_of(open));
    };
    core.for_each_clause(copy);
    // This also pays for the tables that a search builds from the copy.
    core.work().specialist_ticks += 25 * (clauses.words.size() + core.variables);
    return clauses;
  }

  // Decides the literals of a model, and then all other variables. The answer is thus the core's
  // own. A conflict is possible only where the core has new variables, and leaves it at level 0.
  template <class Heuristic>
  void replay(Core<Heuristic>& core, Literals model) const {
    const auto holds = [&](Lit literal) {
      if (!core.unassigned(literal.var())) return true;
      core.decide(literal);
      if (core.propagate()) return true;
      core.backtrack(0);
      return false;
    };
    core.backtrack(0);
    const std::vector<Var>& inner = core.ledger.inner_variables();
    for (const Lit literal : model) {
      if (!holds(Lit::of(inner[outer(literal).var()], literal.positive()))) return;
    }
    for (Var variable = 1; variable <= core.variables; variable++) {
      if (!holds(Lit::of(variable, false))) return;
    }
  }

 private:
  std::vector<Var> outer_;
};

}  // namespace adssec
