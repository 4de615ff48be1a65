// Probing: assigns a variable both ways and propagates. A conflict fixes it, a literal that both
// values imply is fixed, and one that follows the variable is equivalent to it (Le Berre 2001).
// What it finds includes the backbone of the binary clauses.
#pragma once

#include "engine/core.hpp"

namespace adssec {

class Prober {
 public:
  // At level 0. Goes on from where it last stopped, until the effort is spent.
  template <class Heuristic>
  void run(Core<Heuristic>& core, uint64_t effort) {
    const uint64_t stop_at = core.effort() + effort;
    implied_by_.assign(core.values.size(), 0);
    core.work().swept += core.variables;
    Var variable = Var(place_ * core.variables);
    for (Var tried = 0; tried < core.variables; tried++) {
      if (core.refuted() || core.effort() > stop_at || core.ledger.interrupted()) break;
      variable = variable % core.variables + 1;
      if (core.unassigned(variable)) probe(core, Lit::of(variable, true));
    }
    place_ = double(variable) / (core.variables + 1);
  }

 private:
  // Leaves the consequences on the trail, or else fixes the negation.
  template <class Heuristic>
  static bool holds_up(Core<Heuristic>& core, Lit literal) {
    core.decide(literal);
    if (core.propagate()) return true;
    core.backtrack(0, false);
    core.learn_unit(~literal);
    core.ledger.count("probe.failed");
    return false;
  }

  template <class Heuristic>
  void probe(Core<Heuristic>& core, Lit literal) {
    const size_t first = core.assigned + 1;
    if (!holds_up(core, literal)) return;
    for (size_t k = first; k < core.assigned; k++) implied_by_[core.trail[k].code] = literal.var();
    core.backtrack(0, false);
    if (!holds_up(core, ~literal)) return;
    both_.clear();
    opposite_.clear();
    for (size_t k = first; k < core.assigned; k++) {
      const Lit other = core.trail[k];
      if (implied_by_[other.code] == literal.var()) both_.push_back(other);
      if (implied_by_[(~other).code] == literal.var()) opposite_.push_back(other);
    }
    core.backtrack(0, false);

    // The next substitution finds these binary clauses. Each pair is left to its lower variable.
    for (const Lit other : opposite_) {
      if (other.var() < literal.var() || !core.options().substitute) continue;
      for (const bool flip : {false, true}) {
        const Lit clause[] = {literal.negated_if(flip), other.negated_if(flip)};
        core.ledger.added({clause, 2});
        core.attach({clause, 2}, true, 1);
      }
      core.ledger.count("probe.equivalences");
    }
    for (const Lit unit : both_) {
      if (core.value(unit) != kUnassigned || core.refuted()) continue;
      const Lit step[] = {literal, unit};
      core.ledger.added({step, 2});
      core.learn_unit(unit);
      core.ledger.deleted({step, 2});
      core.ledger.count("probe.lifted");
    }
  }

  // From 0 to 1, since renumbering moves the variables.
  double place_ = 0;
  std::vector<Var> implied_by_;
  std::vector<Lit> both_, opposite_;
};

}  // namespace adssec
