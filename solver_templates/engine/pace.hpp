// When a technique has its turn, and for how long. It earns a share of the search's effort, and
// waits until that covers the cost of a round, or a multiple of it if its rounds have not paid.
#pragma once

#include <cstdint>

namespace adssec {

class Pace {
 public:
  // Since its last round. `now` is the effort so far.
  double earned(uint64_t now, double share) const { return share * double(now - last_round_); }
  bool due(uint64_t now, double cost, double share = 1) const {
    return earned(now, share) >= delay_ * cost;
  }

  // After a round, so that its own effort earns it nothing.
  void settle(uint64_t now) { last_round_ = now; }
  void delay() { delay_ *= 2; }

 private:
  uint64_t last_round_ = 0;
  double delay_ = 1;
};

}  // namespace adssec
