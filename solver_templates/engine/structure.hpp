// Where a heuristic's formulas meet the traits of the variables, before the search.
#pragma once

#include <vector>

#include "engine/core.hpp"
#include "preprocess/preprocess.hpp"
#include "preprocess/traits.hpp"

namespace adssec {

template <class Heuristic>
std::vector<bool> spared_variables(const Heuristic& heuristic, const std::vector<Traits>& traits,
                                   Work& work) {
  std::vector<bool> spared(heuristic.needs.protect ? traits.size() : 0);
  for (size_t variable = 1; variable < spared.size(); variable++) {
    spared[variable] = heuristic.protect({&traits[variable]}) > 0;
  }
  work.simplifier_ticks += spared.size() * heuristic.costs.protect;
  return spared;
}

// Preprocesses as the heuristic says. `more_groups` are traits that other heuristics will read.
template <class Heuristic>
Preprocessed prepare(const Formula& input, const Heuristic& heuristic, Listener* listener,
                     unsigned more_groups = 0) {
  Work work;
  const unsigned groups = heuristic.needs.trait_groups() | more_groups;
  const std::vector<Traits> traits = find_traits(input, groups, work);
  Preprocessed prepared =
      preprocess(input, heuristic.options, listener, spared_variables(heuristic, traits, work));
  Ledger& ledger = prepared.ledger;
  ledger.work.simplifier_ticks += work.simplifier_ticks;
  if (traits.empty()) return prepared;
  prepared.traits.resize(size_t(ledger.variables()) + 1);
  for (Var variable = 1; variable <= ledger.variables(); variable++) {
    // A variable that preprocessing has invented has no traits.
    const Var outer = ledger.user_variable(variable);
    if (outer < traits.size()) prepared.traits[variable] = traits[outer];
  }
  return prepared;
}

// For a solver that is given its clauses one by one. The variables before `first` keep theirs.
template <class Heuristic>
void find_traits_in(Core<Heuristic>& core, Var first) {
  Formula formula{core.variables, 0, {}};
  const auto write = [&](Literals clause, bool learnt) {
    if (learnt) return;
    for (const Lit literal : clause) formula.literals.push_back(literal.dimacs());
    formula.literals.push_back(0);
  };
  const size_t fixed = core.level > 0 ? core.levels[1].trail_start : core.assigned;
  for (size_t k = 1; k < fixed; k++) write({&core.trail[k], 1}, false);
  core.for_each_clause(write);
  core.work().swept += 4 * (formula.literals.size() + core.variables) + core.arena.end();
  const auto traits = find_traits(formula, core.heuristic.needs.trait_groups(), core.work());
  const std::vector<bool> spared = spared_variables(core.heuristic, traits, core.work());
  for (Var variable = first; variable < traits.size(); variable++) {
    core.terminals.traits[variable] = traits[variable];
    if (!spared.empty() && spared[variable] && core.ledger.state(variable) == State::active) {
      core.ledger.set_state(variable, State::spared);
    }
  }
}

}  // namespace adssec
