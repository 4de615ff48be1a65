// The most that is read as one formula. adssec/instances/limits.py has the same numbers.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace adssec {

constexpr uint64_t kLargestTextGigabytes = 8;
// A large formula packs far less well than this, and a file that is made to fill the memory better.
constexpr uint64_t kMostGrowth = 200, kFreeMegabytes = 250;

inline void check_size(uint64_t bytes) {
  if (bytes <= kLargestTextGigabytes * 1'000'000'000) return;
  throw std::runtime_error("it is larger than the limit of " +
                           std::to_string(kLargestTextGigabytes) + " GB; use a smaller formula");
}

// For the part of a file that has been unpacked so far.
inline void check_growth(uint64_t bytes, uint64_t packed_bytes) {
  check_size(bytes);
  if (bytes <= kFreeMegabytes * 1'000'000 || bytes <= kMostGrowth * packed_bytes) return;
  throw std::runtime_error("it unpacks to over " + std::to_string(kFreeMegabytes) +
                           " MB and over the limit of " + std::to_string(kMostGrowth) +
                           " times its size; if it is sound, unpack it first");
}

}  // namespace adssec
