// The solver: a core, the state of each technique, and the loop that says when each has its turn.
#pragma once

#include <algorithm>
#include <type_traits>
#include <utility>

#include "engine/analyze.hpp"
#include "engine/chronological.hpp"
#include "engine/collect.hpp"
#include "engine/import.hpp"
#include "engine/inprocess.hpp"
#include "engine/invariants.hpp"
#include "engine/local_search.hpp"
#include "engine/lookahead_mode.hpp"
#include "engine/modes.hpp"
#include "engine/phases.hpp"
#include "engine/propagate.hpp"
#include "engine/query.hpp"
#include "engine/reduce.hpp"
#include "engine/reorder.hpp"
#include "engine/restart.hpp"
#include "engine/steering.hpp"
#include "engine/store.hpp"
#include "engine/structure.hpp"
#include "engine/subsume_learnt.hpp"
#include "engine/trail.hpp"
#include "engine/vivify.hpp"

namespace adssec {

// For a whole formula. calls.hpp extends it for clauses and assumptions between solves.
template <class Heuristic>
class Solver {
 public:
  // The clauses and the traits are in the ledger's inner numbers.
  Solver(const Heuristic& heuristic, Ledger&& ledger, const Clauses& clauses,
         const std::vector<Traits>& traits = {})
      : core_(heuristic, std::move(ledger)),
        schedule_(options()),
        modes_(options()),
        phases_(options()),
        reorderer_(options()),
        reducer_(options()) {
    update_decay(core_);
    if (core_.heuristic.needs.trait_groups()) core_.terminals.traits = traits;
    core_.keep_tables();
    phases_.keep_in(core_.tables, options());
    core_.clear();
    core_.load(clauses);
    if (!core_.heuristic.needs.occurrences) return;
    for (const Literals clause : clauses) core_.terminals.count_occurrences(clause);
  }

  virtual ~Solver() = default;

  Answer solve(const Budget& budget = {}) {
    if (core_.refuted()) return Answer::unsatisfiable;
    core_.backtrack(0);
    set_initial_scores(core_);
    return search(budget);
  }

  Model model() const {
    Model model(size_t(core_.variables) + 1);
    for (Var variable = 1; variable <= core_.variables; variable++) {
      model[variable] = core_.value(Lit::of(variable, true));
    }
    return core_.ledger.extend(model);
  }

  Work work() const {
    Work work = core_.ledger.work;
    work.heap_steps = core_.order.heap.steps();
    work.formula_ticks += work.bumps * core_.heuristic.costs.score;
    return work;
  }

  Counters counters() const {
    Counters counters = core_.counters;
    counters.ticks = work().ticks();
    return counters;
  }

  uint64_t restarts() const { return restarts_; }

 protected:
  // A formula can be large and still have no conflict at which to ask the listener.
  static constexpr uint64_t kDecisionsBetweenPolls = 1024;

  const Options& options() const { return core_.options(); }

  Answer search(const Budget& budget) {
    bool after_conflict = false;
    while (true) {
      if (core_.level == 0) {
        if (!core_.propagate_root()) return Answer::unsatisfiable;
      } else if (!core_.propagate()) {
        learn_from_conflict();
        after_conflict = true;
        continue;
      }
      // Upkeep does not wait for the assumptions, since many calls end before they all hold.
      if (!core_.complete() && std::exchange(after_conflict, false)) {
        charge_for_memory();
        if (is_spent(budget) || core_.ledger.interrupted()) return Answer::unknown;
        // The turn may have used up the budget.
        after_conflict = specialist_turn(budget);
        if (!after_conflict) maintain();
      } else if (core_.level < core_.assumed) {
        if (!query_.advance(core_, failed_)) return Answer::unsatisfiable;
      } else if (core_.complete()) {
        return Answer::satisfiable;
      } else if (core_.counters.decisions >= budget.decisions) {
        return Answer::unknown;
      } else {
        if (++turns_ % kDecisionsBetweenPolls == 0 && core_.ledger.interrupted()) {
          return Answer::unknown;
        }
        decide();
      }
    }
  }

  bool is_spent(const Budget& budget) const {
    return core_.counters.conflicts >= budget.conflicts ||
           core_.ledger.work.propagated >= budget.propagations ||
           (budget.ticks != UINT64_MAX && work().ticks() > budget.ticks);
  }

  void decide() {
    Var variable = 0;
    if (options().noise > 0 && core_.random.fraction() < options().noise) {
      variable = 1 + core_.random.below(core_.variables);
    }
    if (!core_.unassigned(variable)) variable = core_.order.best(core_.values.data(), core_.work());
    core_.counters.decisions++;
    core_.decide(Lit::of(variable, phases_.pick(core_, variable)));
  }

  void learn_from_conflict() {
    core_.counters.conflicts++;
    if (core_.scrambled()) core_.backtrack(core_.highest_level(core_.conflicting()));
    const auto [clause, glue, level] = analyzer_.analyze(core_);
    core_.counters.conflict_literals += clause.size;
    phases_.on_conflict(core_, clause);
    schedule_.on_conflict(options(), glue, core_.level - level, uint32_t(core_.assigned));
    core_.ledger.learnt(clause, glue);
    assert_learnt(core_, clause, glue, level);
    decay_activities(core_);
  }

  // Between conflicts, with everything propagated and some variable still unassigned.
  void maintain() {
    if (restarting(core_, schedule_)) {
      restart(core_, schedule_);
      restarts_++;
      if constexpr (std::is_same_v<Heuristic, Steered>) steer();
    }
    if (modes_.due(core_)) {
      modes_.switch_mode(core_);
      schedule_.on_mode_switch();
      phases_.on_mode_switch();
    }
    if (phases_.rephasing(core_)) phases_.rephase(core_);
    if (reorderer_.due(core_)) reorderer_.run(core_);
    if (cleaner_.due(core_)) {
      cleaner_.run(core_);
      check_invariants(core_);
    }
    if (reducer_.due(core_)) {
      reduce();
      if (inprocessor_.due(core_) && !core_.refuted()) inprocess();
    } else if (importer_.due(core_)) {
      importer_.run(core_);
    }
  }

  void reduce() {
    reducer_.run(core_);
    if (options().subsume_learnt) subsumer_.run(core_);
    if (options().vivify) vivifier_.run(core_, reducer_.horizon());
    if (options().subsume_learnt || options().vivify) collect_garbage(core_);
    check_invariants(core_);
  }

  void steer() {
    Pilot* const pilot = core_.heuristic.pilot;
    const LoadedHeuristic* next =
        pilot ? pilot->at_restart(progress_of(core_, schedule_)) : nullptr;
    if (!next) return;
    adopt(core_, *next);
    // These have shaped their state by the old options.
    schedule_ = RestartSchedule(options());
    phases_ = Phases(options());
    phases_.keep_in(core_.tables, options());
    local_search_.forget();
  }

  // Whether a search of another kind has had a turn. They know nothing of assumptions.
  bool specialist_turn(const Budget& budget) {
    if (lookahead_.due(core_) && has_specialists_) {
      lookahead_.run(core_, budget.ticks - work().ticks());
    } else if (local_search_.due(core_) && has_specialists_) {
      local_search_.run(core_, budget.ticks - work().ticks());
    } else {
      return false;
    }
    return true;
  }

  void forget_snapshots() {
    local_search_.forget();
    lookahead_.forget();
  }

  // `outers` are by old inner variable.
  virtual void before_renumbering(const Origins&, const std::vector<Var>& /*outers*/) {}

  void inprocess() {
    const std::vector<Var> outers = core_.ledger.outer_variables();
    inprocessor_.run(core_, [&](const Origins& origins) {
      before_renumbering(origins, outers);
      renumber_tables(origins);
    });
    cleaner_.on_clean_core(core_);
    check_invariants(core_);
  }

  // An access costs more with each doubling of the memory that the search moves through.
  void charge_for_memory() {
    Work& work = core_.work();
    const uint64_t accesses = work.clause_visits + work.propagated;
    const uint64_t bytes = 4 * uint64_t(core_.arena.end()) + 100 * uint64_t(core_.variables);
    const int doublings = 63 - __builtin_clzll(bytes >> 17 | 1);
    work.memory_ticks += (accesses - charged_accesses_) * doublings;
    charged_accesses_ = accesses;
  }

  void renumber_tables(const Origins& origins) {
    core_.tables.renumber(origins);
    Order& order = core_.order;
    order.scored = Var(origins.size() - 1);
    order.heap.clear();
    order.offer(1);
    phases_.on_renumbering();
  }

  Core<Heuristic> core_;
  Analyzer analyzer_;
  RestartSchedule schedule_;
  Modes modes_;
  Phases phases_;
  Reorderer reorderer_;
  Cleaner cleaner_;
  Reducer reducer_;
  LearntSubsumer subsumer_;
  Vivifier vivifier_;
  Inprocessor inprocessor_;
  Importer importer_;
  LocalSearchMode local_search_;
  LookaheadMode lookahead_;

  Query query_;
  std::vector<Lit> failed_;
  bool has_specialists_ = true;
  uint64_t turns_ = 0, restarts_ = 0, charged_accesses_ = 0;
};

}  // namespace adssec
