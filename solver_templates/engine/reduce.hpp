// Forgetting learnt clauses. Under every policy the gap between reductions grows without
// bound, which keeps the solver complete whatever the keep and restart formulas say.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/collect.hpp"
#include "engine/score.hpp"

namespace adssec {

template <class Heuristic>
double worth_of(Core<Heuristic>& core, const Clause& clause) {
  Traits means;
  if (core.heuristic.needs.clause_traits) {
    means = core.terminals.mean_traits(clause.literals());
    core.work().formula_ticks += 3 * clause.size;
  }
  const KeepInputs inputs{double(clause.size),
                          double(clause.glue),
                          double(clause.activity) / core.clause_increment,
                          double(core.now() - clause.last_used),
                          double(core.stable),
                          core.heuristic.needs.clause_traits ? &means : nullptr};
  core.work().formula_ticks += core.heuristic.costs.keep;
  core.work().swept += 20;
  return defined(core.heuristic.keep(inputs), 0);
}

class Reducer {
 public:
  explicit Reducer(const Options& options) : next_(options.reduce_interval) {}

  // The conflict count at the reduction before the last. A clause used since is in use.
  uint32_t horizon() const { return before_last_; }

  template <class Heuristic>
  bool due(const Core<Heuristic>& core) {
    const Options& options = core.options();
    if (options.reduction != Reduction::store) return core.counters.conflicts >= next_;
    // MiniSat's policy: a limit on the store, which grows by a tenth at ever longer intervals.
    if (double(core.counters.conflicts) >= next_store_growth_) {
      store_factor_ *= 1.1;
      next_store_growth_ += store_step_ *= 1.5;
    }
    const double limit = store_factor_ * options.store_share * double(core.original_clauses);
    return double(core.learnt_clauses) >= limit + double(core.assigned) &&
           core.now() - last_ >= 10 * store_factor_;
  }

  template <class Heuristic>
  void run(Core<Heuristic>& core) {
    const Options& options = core.options();
    std::vector<std::pair<double, ClauseRef>> candidates = unprotected(core);
    // Ties go by age, so the set is the same with every standard library.
    const auto last = candidates.begin() + size_t(options.reduce_share * double(candidates.size()));
    std::nth_element(candidates.begin(), last, candidates.end());
    for (auto loser = candidates.begin(); loser != last; ++loser) {
      core.arena[loser->second].garbage = true;
    }
    core.ledger.count("reduce.clauses", uint64_t(last - candidates.begin()));
    collect_garbage(core);

    before_last_ = std::exchange(last_, core.now());
    const double count = double(++reductions_);
    const double gap = options.reduction == Reduction::linear
                           ? options.reduce_interval + count * options.reduce_growth
                           : options.reduce_interval * std::sqrt(count + 1);
    next_ = core.counters.conflicts + uint64_t(gap);
  }

 private:
  // Each with its worth.
  template <class Heuristic>
  std::vector<std::pair<double, ClauseRef>> unprotected(Core<Heuristic>& core) {
    const Options& options = core.options();
    std::vector<std::pair<double, ClauseRef>> candidates;
    candidates.reserve(core.learnt_clauses);
    for (const ClauseRef ref : core.arena.from(core.movable)) {
      Clause& clause = core.arena[ref];
      if (!clause.learnt || int(clause.glue) <= options.core_glue) continue;
      const uint32_t age = core.now() - clause.last_used;
      const bool in_use = int(clause.glue) <= options.tier_glue && age < core.now() - before_last_;
      const bool spared = clause.spared;
      clause.spared = false;
      if (in_use || spared || core.is_reason(ref)) continue;
      candidates.emplace_back(worth_of(core, clause), ref);
    }
    return candidates;
  }

  uint64_t reductions_ = 0, next_;
  uint32_t last_ = 0, before_last_ = 0;
  double store_factor_ = 1, store_step_ = 100, next_store_growth_ = 100;
};

}  // namespace adssec
