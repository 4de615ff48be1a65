// Now and then, lets the order start again from the variables that constrain the most. Scores
// only say where conflicts have been, so among variables that have long had none they are noise.
#pragma once

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "engine/core.hpp"

namespace adssec {

class Reorderer {
 public:
  explicit Reorderer(const Options& options) : next_(options.reorder_interval) {}

  template <class Heuristic>
  bool due(const Core<Heuristic>& core) const {
    return core.options().reorder && core.counters.conflicts >= next_ &&
           (core.stable || !core.options().modes);
  }

  template <class Heuristic>
  void run(Core<Heuristic>& core) {
    core.backtrack(0);
    const std::vector<float> weights = weigh_literals(core);
    Order& order = core.order;
    double highest = std::max(order.increment, DBL_MIN);
    for (Var variable = 1; variable <= core.variables; variable++) {
      highest = std::max(highest, std::fabs(order.scores[variable]) / boost_of(core, variable));
    }
    order.increment /= highest;
    for (Var variable = 1; variable <= core.variables; variable++) {
      // A variable that matters with either value is the better decision.
      const auto [less, more] = std::minmax(weights[2 * variable], weights[2 * variable + 1]);
      const double boost = boost_of(core, variable);
      double& score = order.scores[variable];
      score = score / highest + boost * more + 2 * boost * less;
    }
    order.heap.clear();
    order.offer(1);
    next_ = core.counters.conflicts + ++rounds_ * core.options().reorder_interval;
    core.ledger.count("reorder.rounds");
  }

 private:
  template <class Heuristic>
  static double boost_of(const Core<Heuristic>& core, Var variable) {
    return core.heuristic.needs.boost ? core.terminals.boosts[variable] : 1;
  }

  // Over the open irredundant clauses; each further literal halves a clause's weight.
  template <class Heuristic>
  static std::vector<float> weigh_literals(Core<Heuristic>& core) {
    std::vector<float> weights(core.values.size());
    const auto add = [&](Literals clause, bool learnt) {
      if (learnt) return;
      size_t open = 0;
      for (const Lit literal : clause) {
        if (core.value(literal) == kIsTrue) return;
        open += core.value(literal) == kUnassigned;
      }
      const float weight = 4.0f / float(uint64_t(1) << std::min<size_t>(open, 63));
      for (const Lit literal : clause) weights[literal.code] += weight;
    };
    core.for_each_clause(add);
    core.work().swept += 6 * core.original_literals + 10 * uint64_t(core.variables);
    return weights;
  }

  uint64_t rounds_ = 0, next_;
};

}  // namespace adssec
