// How a search that runs beside CDCL gets its share of the work.
#pragma once

#include <algorithm>

#include "engine/core.hpp"

namespace adssec {

class Turns {
 public:
  bool due(const Work& work) const { return by_cdcl(work) >= next_; }
  uint64_t spent() const { return spent_; }

  // Calls advance(ticks) until it has an answer, the turn is over, `allowance` ticks have passed
  // or the listener interrupts. Nothing is lost by stopping between two calls.
  template <class Heuristic, class Advance>
  Answer take(Core<Heuristic>& core, double share, uint64_t allowance, Advance advance) {
    const Work& work = core.work();
    const uint64_t start = work.specialist_ticks, all_at_start = work.ticks();
    // Long enough to be worth filling the caches for.
    const uint64_t length = 100 * core.original_literals + std::min(spent_ / 4, kLongestTurn);
    Answer answer = Answer::unknown;
    do {
      answer = advance(std::min(length, kTicksBetweenPolls));
    } while (answer == Answer::unknown && work.specialist_ticks - start < length &&
             work.ticks() - all_at_start <= allowance && !core.ledger.interrupted());
    const uint64_t used = work.specialist_ticks - start;
    spent_ += used;
    next_ = by_cdcl(work) + 1 + uint64_t(double(used) * (1 - share) / share);
    return answer;
  }

 private:
  static constexpr uint64_t kLongestTurn = 20'000'000, kTicksBetweenPolls = 50'000;

  // Without the formulas' cost, so that two spellings of one formula search alike.
  static uint64_t by_cdcl(const Work& work) {
    return work.ticks() - work.formula_ticks - work.specialist_ticks;
  }

  uint64_t next_ = 0, spent_ = 0;
};

}  // namespace adssec
