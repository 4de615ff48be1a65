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

// Its interface takes and gives the ledger's outer literals.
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

  // Any clause, also between solves. The ledger must be incremental.
  void add_clause(std::vector<Lit> clause) {
    core_.backtrack(0);
    local_search_.forget();
    lookahead_.forget();
    for (Lit& literal : clause) literal = admit(literal);
    std::sort(clause.begin(), clause.end());
    clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
    size_t size = 0;
    for (size_t k = 0; k < clause.size(); k++) {
      const bool tautology = k + 1 < clause.size() && clause[k + 1] == ~clause[k];
      if (tautology || core_.value(clause[k]) == kIsTrue) return;
      if (core_.value(clause[k]) == kUnassigned) clause[size++] = clause[k];
    }
    if (size == 0 || core_.refuted()) return core_.ledger.refute();
    core_.attach_original({clause.data(), size});
    if (core_.heuristic.needs.occurrences && size > 1) {
      core_.terminals.count_occurrences({clause.data(), size});
    }
  }

  Answer solve(const Budget& budget = {}, const std::vector<Lit>& assumptions = {}) {
    failed_.clear();
    if (core_.refuted()) return Answer::unsatisfiable;
    core_.backtrack(0);
    set_assumptions(assumptions);
    restore_clauses();
    const bool first = !std::exchange(has_solved_, true);
    if (first && core_.ledger.incremental && core_.heuristic.needs.trait_groups()) {
      find_traits_in(core_);
    }
    set_initial_scores(core_);
    if (!core_.propagate_root()) return Answer::unsatisfiable;
    // No preprocessor has seen these clauses.
    if (first && core_.ledger.incremental && options().inprocess) inprocess();
    return search(budget);
  }

  Model model() const {
    Model model(size_t(core_.variables) + 1);
    for (Var variable = 1; variable <= core_.variables; variable++) {
      model[variable] = core_.value(Lit::of(variable, true));
    }
    return core_.ledger.extend(model);
  }

  // After an unsatisfiable solve: the assumptions that the refutation used.
  const std::vector<Lit>& failed_assumptions() const { return failed_; }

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

 private:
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
        if (budget.ticks != UINT64_MAX && work().ticks() > budget.ticks) return Answer::unknown;
        if (core_.ledger.interrupted()) return Answer::unknown;
        // The turn may have used up the budget.
        after_conflict = specialist_turn(budget);
        if (!after_conflict) maintain();
      } else if (core_.level < assumptions_.size()) {
        if (!assume(assumptions_[core_.level])) return Answer::unsatisfiable;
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
    if (lookahead_.due(core_) && assumptions_.empty()) {
      lookahead_.run(core_, budget.ticks - work().ticks());
    } else if (local_search_.due(core_) && assumptions_.empty()) {
      local_search_.run(core_, budget.ticks - work().ticks());
    } else {
      return false;
    }
    return true;
  }

  void inprocess() {
    assert(returned_.empty());
    inprocessor_.run(core_, [&](const Origins& origins) { renumber_tables(origins); });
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
    for (Lit& literal : assumptions_) {
      const auto place = std::lower_bound(origins.begin(), origins.end(), literal.var());
      assert(place != origins.end() && *place == literal.var());
      literal = Lit::of(Var(place - origins.begin()), literal.positive());
    }
  }

  // The inner literal for an outer one. Its variable joins if it is new, or if it has left.
  Lit admit(Lit outer) {
    Ledger& ledger = core_.ledger;
    const Var variable = outer.var();
    if (variable >= ledger.inner_variables().size()) {
      // All up to it, so that variables keep the user's order.
      while (variable >= ledger.inner_variables().size()) {
        ledger.join(Var(ledger.inner_variables().size()));
      }
      core_.fit_variables();
    } else if (ledger.inner_variables()[variable] == 0) {
      ledger.join(variable);
      core_.fit_variables();
      // A variable that the user names again is likely to be named once more.
      if (!restoring_) ledger.set_state(core_.variables, State::frozen);
      returned_.push_back(variable);
    }
    return Lit::of(ledger.inner_variables()[variable], outer.positive());
  }

  void restore_clauses() {
    if (returned_.empty()) return;
    restoring_ = true;
    for (const Literals clause : core_.ledger.take_back(returned_)) {
      add_clause({clause.begin(), clause.end()});
      core_.ledger.count("restore.clauses");
    }
    restoring_ = false;
    // Those that came with these clauses have had theirs too.
    returned_.clear();
  }

  void set_assumptions(const std::vector<Lit>& assumptions) {
    assumptions_.clear();
    for (const Lit assumption : assumptions) {
      assumptions_.push_back(admit(assumption));
      core_.ledger.set_state(assumptions_.back().var(), State::frozen);
    }
  }

  // Each assumption takes one level. Returns false if the earlier ones contradict it.
  bool assume(Lit assumption) {
    if (core_.value(assumption) == kIsFalse) {
      core_.collect_decisions({&assumption, 1}, failed_);
      for (Lit& literal : failed_) literal = core_.ledger.outer(~literal);
      failed_.push_back(core_.ledger.outer(assumption));
      return false;
    }
    core_.levels.resize(std::max(core_.levels.size(), core_.variables + assumptions_.size() + 2));
    core_.open_level();
    if (core_.value(assumption) == kUnassigned) core_.assign(assumption, Reason::none());
    return true;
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

  std::vector<Lit> assumptions_, failed_;
  // Outer variables that had left, and still lack their clauses.
  std::vector<Var> returned_;
  bool has_solved_ = false, restoring_ = false;
  uint64_t turns_ = 0, charged_accesses_ = 0;
};

}  // namespace adssec
