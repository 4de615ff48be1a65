// Simplifying again during the search (Jarvisalo, Heule and Biere 2012). At level 0 the clauses
// go to the preprocessor's passes and come back, so the hot path knows nothing of all this.
#pragma once

#include <algorithm>

#include "engine/core.hpp"
#include "engine/pace.hpp"
#include "engine/probe.hpp"
#include "preprocess/preprocess.hpp"

namespace adssec {

class Inprocessor {
 public:
  // A round waits until the search has earned it. One that gains little doubles the wait.
  template <class Heuristic>
  bool due(const Core<Heuristic>& core) const {
    const Options& options = core.options();
    if (!options.inprocess) return false;
    // No preprocessor has seen a library's clauses, so its first round is worth more.
    if (core.ledger.incremental && !has_run_) {
      return pace_.due(core.effort(), options.simplify_after * usual_cost(core), kTicksPerEffort);
    }
    return pace_.due(core.effort(), usual_cost(core), share(core));
  }

  // Calls renumber(origins) for the tables that outlast the clauses, such as scores and phases.
  template <class Heuristic, class Renumber>
  void run(Core<Heuristic>& core, Renumber renumber) {
    const auto budget =
        uint64_t(std::max(pace_.earned(core.effort(), share(core)), usual_cost(core)));
    const Var before = core.variables;
    has_run_ = true;
    core.backtrack(0);
    if (core.options().probe) prober_.run(core, budget / 4);
    if (core.refuted()) return;

    Options options = core.options();
    options.growth = growth_ = std::max(growth_, options.growth);
    std::vector<Clause> histories;
    Handover clauses = hand_over(core, histories);
    const Origins origins = simplify_again(clauses, core.ledger, options, budget);
    if (core.refuted()) return;
    renumber(origins);
    take_back(core, clauses, histories);

    // The bound on new clauses rises only once the lower one has little left to give.
    const bool gained = (before - core.variables) * kGainDivisor > before;
    if (!gained && growth_ >= options.inprocess_growth) {
      pace_.delay();
    } else if (!gained) {
      growth_ = std::min(2 * growth_ + 2, options.inprocess_growth);
    }
    pace_.settle(core.effort());
    core.ledger.count("inprocess.rounds");
    core.ledger.count("inprocess.variables", before - core.variables);
  }

 private:
  // A round has gained if more than one variable in this many has left.
  static constexpr uint64_t kGainDivisor = 50;
  static constexpr double kTicksPerEffort = 3;

  // It earns ticks, which the simplifier counts in.
  template <class Heuristic>
  static double share(const Core<Heuristic>& core) {
    return kTicksPerEffort * core.options().inprocess_effort;
  }

  template <class Heuristic>
  static double usual_cost(const Core<Heuristic>& core) {
    // A library keeps its frozen variables, also those that no clause has any more.
    const double idle = core.ledger.incremental ? core.variables : 0;
    return 300 * (double(core.original_literals) + idle) + 30 * double(core.arena.end());
  }

  template <class Heuristic>
  static Handover hand_over(Core<Heuristic>& core, std::vector<Clause>& histories) {
    Handover clauses;
    for (size_t k = 1; k < core.assigned; k++) clauses.irredundant.add({&core.trail[k], 1});
    Clause fresh{};
    fresh.glue = 1;
    core.for_each_short([&](Literals clause, bool learnt) {
      (learnt ? clauses.learnt : clauses.irredundant).add(clause);
      if (learnt) histories.push_back(fresh);
    });
    for (const ClauseRef ref : core.arena.from(0)) {
      const Clause& clause = core.arena[ref];
      (clause.learnt ? clauses.learnt : clauses.irredundant).add(clause.literals());
      if (clause.learnt) histories.push_back(clause);
    }
    core.work().swept += 4 * (clauses.irredundant.words.size() + clauses.learnt.words.size());
    // The simplifier can use their memory.
    core.arena = Arena();
    core.watches = Watches();
    return clauses;
  }

  template <class Heuristic>
  static void take_back(Core<Heuristic>& core, const Handover& clauses,
                        const std::vector<Clause>& histories) {
    core.clear();
    core.load(clauses.irredundant);
    auto history = histories.begin();
    for (const Literals clause : clauses.learnt) {
      const Clause& earlier = *history++;
      if (clause.size == 1 && core.value(clause[0]) == kIsFalse) core.ledger.refute();
      if (clause.size == 1 && core.unassigned(clause[0].var())) {
        core.assign(clause[0], Reason::none());
      }
      if (clause.size < 2) continue;
      const uint32_t glue = std::min<uint32_t>(earlier.glue, uint32_t(clause.size));
      const Reason copy = core.attach(clause, true, glue);
      if (copy.in_arena()) core.arena[copy.ref()].inherit_history(earlier);
    }
    core.work().swept += 6 * clauses.learnt.words.size();
    core.propagate_root();
  }

  Prober prober_;
  Pace pace_;
  int growth_ = 0;
  bool has_run_ = false;
};

}  // namespace adssec
