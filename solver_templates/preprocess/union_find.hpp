// Disjoint sets of the numbers below a bound.
#pragma once

#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

namespace adssec::preprocessing {

class UnionFind {
 public:
  explicit UnionFind(size_t bound) : parents_(bound), sizes_(bound, 1) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  uint32_t find(uint32_t item) {
    while (parents_[item] != item) item = parents_[item] = parents_[parents_[item]];
    return item;
  }
  uint32_t size(uint32_t item) { return sizes_[find(item)]; }

  void join(uint32_t a, uint32_t b) {
    a = find(a);
    b = find(b);
    if (a == b) return;
    if (sizes_[a] < sizes_[b]) std::swap(a, b);
    parents_[b] = a;
    sizes_[a] += sizes_[b];
  }

 private:
  std::vector<uint32_t> parents_, sizes_;
};

}  // namespace adssec::preprocessing
