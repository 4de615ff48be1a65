// Switching between the focused mode, which suits refutations, and the stable mode, which suits
// finding models (Oh 2015).
#pragma once

#include "engine/core.hpp"

namespace adssec {

class Modes {
 public:
  explicit Modes(const Options& options) : next_switch_(options.mode_interval) {}

  template <class Heuristic>
  bool due(const Core<Heuristic>& core) const {
    if (!core.options().modes) return false;
    if (core.stable && core.options().balance_modes) return core.effort() >= stable_until_;
    return core.counters.conflicts >= next_switch_;
  }

  template <class Heuristic>
  void switch_mode(Core<Heuristic>& core) {
    const Options& options = core.options();
    core.backtrack(0);
    core.stable = !core.stable;
    const uint64_t round = ++switches_ / 2 + 1;
    next_switch_ = core.counters.conflicts + round * round * options.mode_interval;
    stable_until_ =
        core.effort() + uint64_t(options.stable_effort * double(core.effort() - since_));
    since_ = core.effort();
    core.ledger.count("modes.switches");
  }

 private:
  uint64_t switches_ = 0, next_switch_;
  // Both in effort.
  uint64_t since_ = 0, stable_until_ = 0;
};

}  // namespace adssec
