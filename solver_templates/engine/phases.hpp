// The value that a decision tries: saved and target phases, and rephasing (Biere and Fleury 2020).
#pragma once

#include <algorithm>

#include "engine/core.hpp"
#include "engine/pooling.hpp"
#include "engine/walk.hpp"

namespace adssec {

class Phases {
 public:
  explicit Phases(const Options& options) : next_rephase_(options.rephase_interval) {}

  void keep_in(Tables& tables, const Options& options) {
    if (options.targets != Targets::never) tables.keep(target_);
    if (options.rephase) tables.keep(best_);
    if (options.polarity == Polarity::learnt) tables.keep(learnt_balance_);
  }

  // The user's choice for an outer variable, or none.
  void force(Var outer, Truth phase) {
    if (outer >= forced_.size()) forced_.resize(size_t(outer) + 1, kUnassigned);
    forced_[outer] = phase;
  }

  template <class Heuristic>
  bool pick(Core<Heuristic>& core, Var variable) {
    if (!forced_.empty()) {
      const Var outer = core.ledger.outer_variables()[variable];
      if (outer < forced_.size() && forced_[outer]) return forced_[outer] == kIsTrue;
    }
    if (const Truth advised = pooler_.take_advice(variable)) return advised == kIsTrue;
    const Options& options = core.options();
    PhaseInputs inputs{};
    if (options.polarity == Polarity::fixed) {
      inputs.saved = options.initial_phase ? 1 : -1;
    } else if (options.polarity == Polarity::learnt) {
      inputs.saved = learnt_balance_[variable] > 0 ? 1 : -1;
    } else {
      const bool aimed = aiming(core) && target_[variable] != kUnassigned;
      inputs.saved = aimed ? target_[variable] : core.saved_phases[variable];
    }
    if (core.heuristic.needs.occurrences) core.terminals.read_occurrences(variable, inputs);
    inputs.stable = core.stable;
    inputs.traits = core.terminals.traits_of(variable);
    core.work().formula_ticks += core.heuristic.costs.phase;
    return core.heuristic.phase(inputs) > 0;
  }

  // The levels below a conflict are consistent, and the longest such trail is worth keeping.
  template <class Heuristic>
  void on_conflict(Core<Heuristic>& core, Literals learnt) {
    const size_t consistent = core.levels[core.level].trail_start;
    // A library's fixed variables can pile up without bound.
    const size_t first = core.ledger.incremental ? core.levels[1].trail_start : 0;
    const auto remember = [&](std::vector<Truth>& phases, size_t& size) {
      if (consistent <= size) return;
      size = consistent;
      for (const Lit literal : Literals{core.trail.data() + first, size - first}) {
        phases[literal.var()] = phase_of(literal);
      }
      core.work().swept += size - first;
    };
    if (aiming(core)) remember(target_, target_size_);
    if (core.options().rephase) remember(best_, best_size_);
    pooler_.on_conflict(core, learnt);
    if (core.options().polarity != Polarity::learnt) return;
    for (const Lit literal : learnt) learnt_balance_[literal.var()] += phase_of(literal);
  }

  void on_mode_switch() { target_size_ = 0; }
  // Trails of different formulas do not compare.
  void on_renumbering() {
    target_size_ = best_size_ = 0;
    pooler_.on_renumbering();
  }

  template <class Heuristic>
  bool rephasing(const Core<Heuristic>& core) const {
    return core.options().rephase && core.counters.conflicts >= next_rephase_ &&
           (core.stable || !core.options().modes);
  }

  // The cycle is best, walk, inverted, best, walk, original.
  template <class Heuristic>
  void rephase(Core<Heuristic>& core) {
    const Options& options = core.options();
    std::vector<Truth>& saved = core.saved_phases;
    core.backtrack(0);
    const uint64_t step = rephases_++ % 6;
    if (step % 3 == 2) {
      const bool phase = options.initial_phase == (step == 5);
      std::fill(saved.begin(), saved.end(), phase ? kIsTrue : kIsFalse);
    } else {
      for (Var variable = 1; variable <= core.variables; variable++) {
        if (best_[variable] != kUnassigned) saved[variable] = best_[variable];
      }
      if (step % 3 == 1 && options.walk) walk_.run(core);
    }
    if (options.targets != Targets::never) target_ = saved;
    target_size_ = best_size_ = 0;
    next_rephase_ = core.counters.conflicts + (rephases_ + 1) * options.rephase_interval;
    core.work().swept += 2 * uint64_t(core.variables);
    core.ledger.count("rephase.rounds");
  }

 private:
  template <class Heuristic>
  static bool aiming(const Core<Heuristic>& core) {
    const Targets targets = core.options().targets;
    return targets == Targets::always || (targets == Targets::stable && core.stable);
  }

  std::vector<Truth> target_, best_, forced_;
  std::vector<int64_t> learnt_balance_;
  size_t target_size_ = 0, best_size_ = 0;
  uint64_t rephases_ = 0, next_rephase_;
  Walk walk_;
  Pooler pooler_;
};

}  // namespace adssec
