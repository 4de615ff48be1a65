// Small samples of a formula's content, from which adssec/instances/near_copies.py tells how much
// two formulas share. Each keeps the lowest hashes, so that all formulas sample the same items.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <string>
#include <vector>

#include "dimacs/tool/mix.hpp"
#include "formula/formula.hpp"

namespace adssec {

class LowestHashes {
 public:
  void add(uint64_t hash) {
    if (hash > limit_) return;
    kept_.push_back(hash);
    if (kept_.size() == 4 * kSize) trim();
  }

  // The hash up to which the sample is complete, and then the sample.
  std::string text() {
    trim();
    std::string text = std::to_string(limit_);
    for (const uint64_t hash : kept_) text += " " + std::to_string(hash);
    return text;
  }

 private:
  static constexpr size_t kSize = 512;

  void trim() {
    std::sort(kept_.begin(), kept_.end());
    kept_.erase(std::unique(kept_.begin(), kept_.end()), kept_.end());
    if (kept_.size() <= kSize) return;
    kept_.resize(kSize);
    limit_ = kept_.back();
  }

  std::vector<uint64_t> kept_;
  uint64_t limit_ = std::numeric_limits<uint64_t>::max();
};

struct Sketch {
  // Clauses as they are, in any order.
  LowestHashes clauses;
  // Runs of clauses, with each variable replaced by the distance to its last use. These survive
  // the shifts in numbering that another bound brings.
  LowestHashes shapes;
  // The unit clauses: the variable's hash, with the sign as its lowest bit.
  LowestHashes units;
};

inline Sketch sketch_of(const Formula& formula) {
  constexpr size_t kRun = 4;
  Sketch sketch;
  std::vector<uint64_t> last_use(formula.variables + size_t{1});
  uint64_t recent[kRun] = {}, number = 1, clause = 0, shape = 0, length = 0;
  int32_t previous = 0;
  for (const int32_t literal : formula.literals) {
    if (literal != 0) {
      uint64_t& last = last_use[std::abs(literal)];
      clause += mix(kGoldenGamma + literal);
      shape += mix(kGoldenGamma + 2 * (last ? number - last + 1 : 0) + (literal < 0));
      last = number;
      previous = literal;
      length++;
      continue;
    }
    sketch.clauses.add(mix(clause));
    if (length == 1) sketch.units.add(mix(kGoldenGamma + std::abs(previous)) << 1 | (previous < 0));
    recent[number % kRun] = shape;
    uint64_t run = 0;
    for (size_t k = 1; k <= kRun; k++) run = mix(run + recent[(number + k) % kRun]);
    if (number++ >= kRun) sketch.shapes.add(run);
    clause = shape = length = 0;
  }
  return sketch;
}

}  // namespace adssec
