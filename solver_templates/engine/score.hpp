// Variable scores. The score formula's semantics are in docs/heuristics.md.
#pragma once

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "engine/core.hpp"

namespace adssec {

constexpr double kRescaleAbove = 1e100, kRescaleBy = 1e-100;
constexpr double kMostBoost = 100;
// Lets a boost order the variables whose scores are still 0.
constexpr double kBoostedZero = 1e-40;

inline double defined(double result, double otherwise) {
  return std::isnan(result) ? otherwise : std::clamp(result, -DBL_MAX, DBL_MAX);
}

// Close to 2 to this power, and with the same bits everywhere.
inline double boost_factor(double doublings) {
  const double bounded = std::clamp(doublings, -kMostBoost, kMostBoost);
  return std::ldexp(1 + bounded - std::floor(bounded), int(std::floor(bounded)));
}

// The formula's values for the variables from `first` on. Only their differences matter. They are
// taken from the first variables' mean, or a large weight on a trait that is never near 0 would
// push them all to one bound.
template <class Heuristic, class Formula>
std::vector<double> centred(Core<Heuristic>& core, Var first, Formula formula, double& mean) {
  std::vector<double> values;
  double total = 0;
  for (Var variable = first; variable <= core.variables; variable++) {
    const double value = formula({core.terminals.traits_of(variable)});
    total += values.emplace_back(std::clamp(defined(value, 0), -1e9, 1e9));
  }
  if (first == 1 && core.variables > 0) mean = std::round(total / core.variables);
  for (double& value : values) value -= mean;
  return values;
}

template <class Heuristic>
void set_boosts(Core<Heuristic>& core, Var first) {
  for (const double boost : centred(core, first, core.heuristic.boost, core.terminals.mean_boost)) {
    core.terminals.boosts[first++] = boost_factor(boost);
  }
}

template <class Heuristic>
void set_priorities(Core<Heuristic>& core, Var first) {
  constexpr double kMost = Order::kMostPriority;
  double& mean = core.terminals.mean_priority;
  for (const double priority : centred(core, first, core.heuristic.priority, mean)) {
    core.order.priorities[first++] = int8_t(std::clamp(std::floor(priority + 0.5), -kMost, kMost));
  }
}

// For variables from `first` on that had to be scored before they had their traits.
template <class Heuristic>
void apply_new_traits(Core<Heuristic>& core, Var first) {
  Order& order = core.order;
  if (first > order.scored) return;
  if (core.heuristic.needs.boost) {
    std::vector<double>& boosts = core.terminals.boosts;
    for (Var v = first; v <= order.scored; v++) order.scores[v] /= boosts[v];
    set_boosts(core, first);
    for (Var v = first; v <= order.scored; v++) {
      order.scores[v] = defined(order.scores[v] * boosts[v], 0);
    }
  }
  if (core.heuristic.needs.priority) set_priorities(core, first);
  order.offer(first, order.scored);
}

// For the variables that have appeared since the last solve.
template <class Heuristic>
void set_initial_scores(Core<Heuristic>& core) {
  Order& order = core.order;
  const Var first = order.scored + 1;
  if (first > core.variables) return;
  if (core.heuristic.needs.boost) set_boosts(core, first);
  if (core.heuristic.needs.priority) set_priorities(core, first);
  for (Var variable = first; variable <= core.variables; variable++) {
    InitialInputs inputs{};
    inputs.index = double(variable) / core.variables;
    if (core.heuristic.needs.occurrences) {
      core.terminals.read_occurrences(variable, inputs);
      inputs.weight = core.terminals.weights[variable];
    }
    inputs.traits = core.terminals.traits_of(variable);
    double& score = order.scores[variable] = defined(core.heuristic.initial(inputs), 0);
    if (core.options().seed != 0) score += 1e-5 * core.random.fraction();
    if (core.heuristic.needs.boost) {
      score = defined((score + kBoostedZero) * core.terminals.boosts[variable], 0);
    }
  }
  const Costs& costs = core.heuristic.costs;
  core.work().formula_ticks +=
      uint64_t(core.variables - order.scored) * (costs.initial + costs.boost + costs.priority);
  order.offer(order.scored > Order::kScanLimit ? first : 1);
  order.scored = core.variables;
}

template <class Heuristic>
__attribute__((noinline)) void rescale_scores(Core<Heuristic>& core) {
  for (double& score : core.order.scores) score *= kRescaleBy;
  core.tables.clear_shelf(&core.order.scores);
  if (core.heuristic.needs.priority) {
    core.order.heap.clear();
    core.order.offer(1);
  } else {
    core.order.heap.scale(kRescaleBy);
  }
  core.order.increment *= kRescaleBy;
  core.work().swept += core.variables;
}

template <class Heuristic>
bool increment_grows(const Core<Heuristic>& core) {
  return core.heuristic.needs.increment || core.options().rescale_unread;
}

template <class Heuristic>
__attribute__((always_inline)) inline void bump(Core<Heuristic>& core, Var variable, uint32_t size,
                                                uint32_t glue) {
  Order& order = core.order;
  const Needs& needs = core.heuristic.needs;
  Terminals& terminals = core.terminals;
  ScoreInputs inputs;
  inputs.conflicts = core.counters.conflicts;
  const double before = order.scores[variable];
  inputs.s = needs.boost ? before / terminals.boosts[variable] : before;
  inputs.i = double(int64_t(core.counters.conflicts));
  inputs.f = order.decay;
  inputs.g = order.increment;
  inputs.level = core.assignments[variable].level;
  inputs.depth = core.level;
  inputs.size = size;
  inputs.glue = glue;
  inputs.stable = core.stable;
  inputs.traits = terminals.traits_of(variable);
  if (needs.learnt_counts) {
    inputs.U = terminals.learnt_counts[variable].stood;
    inputs.E = terminals.learnt_counts[variable].removed;
  }
  if (needs.bump_times) {
    inputs.age = core.now() - terminals.bump_times[variable];
    terminals.bump_times[variable] = core.now();
  }
  if (needs.assignment_times) {
    inputs.span = core.now() - terminals.assignment_times[variable].conflict;
    inputs.hits = ++terminals.assignment_times[variable].hits;
  }
  if (needs.occurrences) terminals.read_occurrences(variable, inputs);
  core.work().bumps++;

  double score = core.heuristic.score(inputs);
  if (needs.boost) score *= terminals.boosts[variable];
  const bool ordinary = std::fabs(score) <= kRescaleAbove && order.increment <= kRescaleAbove;
  if (__builtin_expect(!ordinary, 0)) score = defined(score, before);
  order.scores[variable] = score;
  const double key = needs.priority ? order.rank(variable) : score;
  if (order.heap.contains(variable)) order.heap.update(variable, key);
  if (__builtin_expect(!ordinary, 0) &&
      std::max(std::fabs(score), order.increment) > kRescaleAbove) {
    rescale_scores(core);
  }
}

// Done at conflicts, not in `assign`, to keep propagation free of it.
template <class Heuristic>
void stamp_assignments(Core<Heuristic>& core) {
  size_t& stamped = core.terminals.stamped;
  core.work().swept += core.assigned - stamped;
  for (; stamped < core.assigned; stamped++) {
    core.terminals.assignment_times[core.trail[stamped].var()] = {core.now() - 1, 0};
  }
}

template <class Heuristic>
void update_decay(Core<Heuristic>& core) {
  const Options& options = core.options();
  double& decay = core.order.decay;
  decay = options.modes && !core.stable ? options.focused_decay : options.decay;
  if (options.rising_decay) {
    decay = std::min(decay, 0.8 + 0.01 * double(core.counters.conflicts / 5000));
  }
}

// After each conflict, makes the earlier bumps of variables and clauses count for less.
template <class Heuristic>
void decay_activities(Core<Heuristic>& core) {
  const Options& options = core.options();
  if (options.rising_decay || options.modes) update_decay(core);
  if (increment_grows(core)) core.order.increment *= 1 / core.order.decay;

  if (!core.heuristic.needs.activity) return;
  core.clause_increment *= float(1 / options.clause_decay);
  if (core.clause_increment <= 1e20f) return;
  for (const ClauseRef ref : core.arena.from(core.movable)) {
    core.arena[ref].activity *= 1e-20f;
  }
  core.clause_increment *= 1e-20f;
  core.work().swept += 4 * core.learnt_clauses;
}

}  // namespace adssec
