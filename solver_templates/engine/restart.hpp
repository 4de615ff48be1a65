// Restarts.
#pragma once

#include <algorithm>

#include "engine/core.hpp"
#include "engine/restart_schedule.hpp"

namespace adssec {

// Asked once per conflict, so no formula can restart without making progress.
template <class Heuristic>
bool restarting(Core<Heuristic>& core, const RestartSchedule& schedule) {
  RestartInputs inputs;
  inputs.due = schedule.due(core.options(), core.stable);
  inputs.since = double(schedule.since());
  inputs.i = double(core.counters.conflicts);
  inputs.fast = schedule.fast_glue();
  inputs.slow = schedule.slow_glue();
  inputs.depth = core.level;
  inputs.trail = double(core.assigned - 1) / core.variables;
  inputs.stable = core.stable;
  core.work().formula_ticks += core.heuristic.costs.restart;
  return core.heuristic.restart(inputs) > 0;
}

template <class Heuristic>
void restart(Core<Heuristic>& core, RestartSchedule& schedule) {
  schedule.on_restart(core.options(), core.stable);
  const bool keeps_assumptions = core.options().keep_trail != KeepTrail::never;
  uint32_t kept = keeps_assumptions ? std::min(core.level, core.assumed) : 0;
  if (core.options().reuse_trail) {
    // Keep the decisions that would be made again anyway (van der Tak, Ramos and Heule 2011).
    Order& order = core.order;
    const std::vector<double>& keys = order.keys();
    const double next = keys[order.best(core.values.data(), core.work())];
    while (kept < core.level && keys[core.decision(kept + 1).var()] > next) kept++;
  }
  core.backtrack(kept);
  core.ledger.count("restart.rounds");
}

}  // namespace adssec
