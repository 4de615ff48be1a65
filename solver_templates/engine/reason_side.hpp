// Bumping the variables just behind a learnt clause (Liang et al. 2016).
#pragma once

#include <algorithm>
#include <vector>

#include "engine/averages.hpp"
#include "engine/score.hpp"

namespace adssec {

class ReasonSide {
 public:
  // While the marks of the analysis still stand.
  template <class Heuristic>
  void bump_behind(Core<Heuristic>& core, Literals clause) {
    decisions_per_conflict_.add(double(core.counters.decisions - decisions_at_conflict_));
    decisions_at_conflict_ = core.counters.decisions;
    // With many decisions between conflicts, this only blurs the scores.
    if (decisions_per_conflict_.value() > 10) return;
    reached_.assign(clause.begin(), clause.end());
    const size_t most = (1 + kBumpsPerLiteral) * clause.size;
    size_t next = 0;
    for (int step = 0; step < std::max(core.options().reason_depth, 1); step++) {
      for (const size_t end = reached_.size(); next < end; next++) {
        if (!bump_reason(core, reached_[next].var(), most)) return;
      }
    }
  }

 private:
  static constexpr size_t kBumpsPerLiteral = 10;

  // Returns false once `most` literals have been reached.
  template <class Heuristic>
  bool bump_reason(Core<Heuristic>& core, Var variable, size_t most) {
    const Options& options = core.options();
    const bool thorough = options.reason_depth > 0;
    const Literals behind = core.antecedents(variable);
    const auto size = uint32_t(behind.size + 1);
    if (thorough && size > uint32_t(options.reason_size)) return true;
    core.work().analysed += behind.size;
    for (const Lit literal : behind) {
      Mark& mark = core.marks[literal.var()];
      // Minimisation marks much of the reason side, but bumps none of it.
      const bool only_looked_at = mark == kPoisoned || mark == kRemovable;
      if (mark != kUnmarked && !(thorough && only_looked_at)) continue;
      if (reached_.size() == most) return false;
      if (mark == kUnmarked) core.marks.add(literal, kSeen);
      mark = kSeen;
      reached_.push_back(literal);
      bump(core, literal.var(), size, size);
    }
    return true;
  }

  std::vector<Lit> reached_;
  MovingAverage decisions_per_conflict_{1000};
  uint64_t decisions_at_conflict_ = 0;
};

}  // namespace adssec
