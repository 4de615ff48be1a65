// Changing the heuristic in the middle of a search. The clauses, the saved phases and the order of
// the variables carry over. Only a solver whose heuristic is `Steered` holds any of this.
#pragma once

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <utility>
#include <vector>

#include "engine/core.hpp"
#include "engine/progress.hpp"
#include "engine/restart_schedule.hpp"
#include "engine/score.hpp"

namespace adssec {

class Pilot {
 public:
  virtual ~Pilot() = default;

  // Asked at each restart: the heuristic to go on with, or null for no change.
  virtual const LoadedHeuristic* at_restart(const Progress& progress) = 0;
  // By the input's variable, as `find_traits` gives them.
  virtual std::vector<Traits> traits(unsigned groups, Work& work) = 0;
};

struct Steered : LoadedHeuristic {
  // With none, the heuristic stays.
  Pilot* pilot;
};

// After a conflict.
inline Progress progress_of(const Core<Steered>& core, const RestartSchedule& schedule) {
  const auto conflicts = double(core.counters.conflicts);
  const size_t fixed = (core.level > 0 ? core.levels[1].trail_start : core.assigned) - 1;
  return {conflicts,
          schedule.slow_glue(),
          double(core.counters.conflict_literals) / conflicts,
          double(core.counters.decisions) / conflicts,
          double(core.ledger.work.propagated) / conflicts,
          double(core.variables - fixed),
          double(core.original_clauses)};
}

// Scores of different formulas do not compare, so the best variable is worth this many bumps.
constexpr double kInheritedBumps = 10;

inline std::vector<double> inherited_scores(const Core<Steered>& core) {
  std::vector<double> scores = core.order.scores;
  double highest = DBL_MIN;
  for (Var variable = 1; variable <= core.variables; variable++) {
    double& score = scores[variable];
    if (core.heuristic.needs.boost) score = defined(score / core.terminals.boosts[variable], 0);
    highest = std::max(highest, std::fabs(score));
  }
  for (double& score : scores) score = kInheritedBumps * (score / highest);
  return scores;
}

// The tables that the heuristic reads, as if the search began with the present clauses.
inline void make_terminals(Core<Steered>& core) {
  const Needs& needs = core.heuristic.needs;
  Terminals& terminals = core.terminals = Terminals();
  core.keep_tables();
  if (needs.trait_groups()) {
    const auto traits = core.heuristic.pilot->traits(needs.trait_groups(), core.work());
    for (Var variable = 1; variable <= core.variables; variable++) {
      const Var outer = core.ledger.user_variable(variable);
      if (outer < traits.size()) terminals.traits[variable] = traits[outer];
    }
  }
  if (!needs.occurrences) return;
  const auto count = [&](Literals clause, bool learnt) {
    if (!learnt) terminals.count_occurrences(clause);
  };
  core.for_each_clause(count);
  core.work().swept += 4 * core.original_literals;
}

inline void adopt(Core<Steered>& core, const LoadedHeuristic& next) {
  // Under the old options, since only they know whether the trail is in order.
  core.backtrack(0);
  const std::vector<double> inherited = inherited_scores(core);
  core.heuristic = {next, core.heuristic.pilot};
  core.stable &= next.options.modes;
  make_terminals(core);

  Order& order = core.order;
  order.increment = 1;
  order.scored = 0;
  order.heap.clear();
  update_decay(core);
  set_initial_scores(core);
  for (Var variable = 1; variable <= core.variables; variable++) {
    const double boost = next.needs.boost ? core.terminals.boosts[variable] : 1;
    order.scores[variable] = defined(order.scores[variable] + boost * inherited[variable], 0);
  }
  order.offer(1);
  core.work().swept += 20 * uint64_t(core.variables);
}

}  // namespace adssec
