// Improving the saved phases by local search.
#pragma once

#include "engine/core.hpp"
#include "engine/pace.hpp"
#include "engine/walker.hpp"

namespace adssec {

class Walk {
 public:
  // At level 0.
  template <class Heuristic>
  void run(Core<Heuristic>& core) {
    const auto budget = uint64_t(pace_.earned(core.effort(), core.options().walk_effort));
    // Setting up costs a pass over the formula, so save up until that is a small part.
    if (budget < 40 * core.original_literals) return;
    pace_.settle(core.effort());

    Walker walker(core.variables);
    core.for_each_short([&](Literals clause, bool) { walker.add_clause(clause, core.values); });
    for (const ClauseRef ref : core.arena.from(0)) {
      if (!core.arena[ref].learnt) walker.add_clause(core.arena[ref].literals(), core.values);
    }
    core.work().walked += walker.improve(core.saved_phases, budget / 2, core.random);
    core.ledger.count("walk.rounds");
  }

 private:
  Pace pace_;
};

}  // namespace adssec
