// The last model of a solver that goes on to other calls. Most clients read few values, so those
// of the variables that simplification took away are worked out only when one is read.
#pragma once

#include <utility>

#include "engine/core.hpp"

namespace adssec {

class KeptModel {
 public:
  template <class Heuristic>
  void take(Core<Heuristic>& core) {
    values_.resize(core.ledger.inner_variables().size(), -1);
    for (size_t position = fixed_; position < core.assigned; position++) {
      const Lit literal = core.ledger.outer(core.trail[position]);
      values_[literal.var()] = phase_of(literal);
    }
    core.work().swept += core.assigned - fixed_;
    fixed_ = core.level > 0 ? core.levels[1].trail_start : core.assigned;
    searched_ = core.variables;
    is_partial_ = true;
  }

  bool value(Ledger& ledger, Var outer) {
    if (outer >= values_.size()) return false;
    const Var inner = ledger.inner_variables()[outer];
    if (inner == 0 || inner > searched_) whole(ledger);
    return values_[outer] > 0;
  }

  // Must come before any saved clause is taken back, if the model is still to be read.
  const Model& whole(const Ledger& ledger) {
    if (std::exchange(is_partial_, false)) ledger.repair(values_);
    return values_;
  }

  void expire() { is_partial_ = false; }
  void on_renumbering() { fixed_ = 1; }

 private:
  // By outer variable.
  Model values_;
  // The trail up to here is fixed for good, and has been copied.
  size_t fixed_ = 1;
  // Inner variables above this one have joined since.
  Var searched_ = 0;
  bool is_partial_ = false;
};

}  // namespace adssec
