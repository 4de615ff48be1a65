// A seeded generator that gives the same numbers on every platform.
#pragma once

#include <cstdint>

namespace adssec {

class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed * 0x9e3779b97f4a7c15ULL + 1) {}
  uint32_t below(uint32_t bound) { return uint32_t(uint64_t(next()) * bound >> 32); }
  double fraction() { return next() / 4294967296.0; }
  uint64_t bits() {
    const uint64_t high = next();
    return high << 32 | next();
  }

 private:
  // Knuth's MMIX multiplier; the high bits are the good ones.
  uint32_t next() {
    state_ = state_ * 6364136223846793005ULL + 1442695040888963407ULL;
    return uint32_t(state_ >> 32);
  }

  uint64_t state_;
};

}  // namespace adssec
