// Evaluates a netlist for thousands of values of its inputs at a time, with the widest vectors that
// the processor has. Results and ticks are the same on every processor.
#pragma once

#include <optional>
#include <vector>

#include "preprocess/netlist.hpp"

namespace adssec::preprocessing {

class BitMachine {
 public:
  // One round tries all values of the first so many inputs.
  static constexpr size_t kRoundInputs = 12;
  static constexpr size_t kWords = (size_t(1) << kRoundInputs) / 64;

  struct alignas(64) Register {
    uint64_t words[kWords];
  };
  enum class Code : uint32_t { both, only_left, neither, differ, require, forbid };
  struct Step {
    Code code;
    uint32_t target, left, right;
  };

  explicit BitMachine(const Netlist& netlist);

  uint64_t rounds() const {
    return uint64_t(1) << (std::max(inputs_, kRoundInputs) - kRoundInputs);
  }
  uint64_t most_ticks_per_round() const { return ticks_for(steps_.size()); }
  // The first choice in this round under which all required wires are true. Take them in order.
  std::optional<uint64_t> run(uint64_t round, uint64_t& ticks);

 private:
  uint64_t ticks_for(size_t steps) const;

  size_t inputs_;
  std::vector<Step> steps_;
  // The first holds the choices that are still alive, the second is true, and the inputs follow.
  std::vector<Register> registers_;
};

}  // namespace adssec::preprocessing
