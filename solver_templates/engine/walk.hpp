// Improving the saved phases by local search.
#pragma once

#include "engine/core.hpp"
#include "engine/walker.hpp"

namespace adssec {

class Walk {
 public:
  // At level 0.
  template <class Heuristic>
  void run(Core<Heuristic>& core) {
    const auto budget = uint64_t(core.options().walk_effort * double(core.effort() - last_effort_));
    // Setting up costs a pass over the formula, so save up until that is a small part.
    if (budget < 40 * core.original_literals) return;
    last_effort_ = core.effort();

    Walker walker(core.variables);
    core.for_each_short([&](Literals clause, bool) { walker.add_clause(clause, core.values); });
    for (const ClauseRef ref : core.arena.from(0)) {
      if (!core.arena[ref].learnt) walker.add_clause(core.arena[ref].literals(), core.values);
    }
    core.work().walked += walker.improve(core.saved_phases, budget / 2, core.random);
    core.ledger.count("walk.rounds");
  }

 private:
  uint64_t last_effort_ = 0;
};

}  // namespace adssec
