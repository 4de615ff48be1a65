// Which variable comes next: the one with the highest score, among those of the highest priority.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <vector>

#include "formula/counters.hpp"
#include "formula/heap.hpp"

namespace adssec {

struct Order {
  // Up to this many variables, a scan at each decision is cheaper than keeping the heap.
  static constexpr Var kScanLimit = 300;

  bool scanning() const { return scores.size() <= kScanLimit + 1; }

  static constexpr int kMostPriority = 30;

  // What orders the variables.
  const std::vector<double>& keys() const { return priorities.empty() ? scores : ranked; }

  // The priority goes above the score's leading bits, so that one comparison orders by both.
  double rank(Var variable) {
    uint64_t bits;
    std::memcpy(&bits, &scores[variable], sizeof bits);
    bits ^= bits >> 63 ? ~uint64_t(0) : uint64_t(1) << 63;
    bits = uint64_t(priorities[variable] + kMostPriority + 1) << 57 | bits >> 7;
    std::memcpy(&ranked[variable], &bits, sizeof bits);
    return ranked[variable];
  }

  // There must be an unassigned variable.
  Var best(const Truth* values, Work& work) {
    const auto open = [&](Var v) { return values[Lit::of(v, true).code] == kUnassigned; };
    if (!scanning()) {
      while (!open(heap.top())) heap.pop();
      return heap.top();
    }
    Var unassigned[kScanLimit + 1];
    size_t count = 0;
    for (Var variable = 1; variable < scores.size(); variable++) {
      unassigned[count] = variable;
      count += open(variable);
    }
    const std::vector<double>& key = keys();
    Var best = 0;
    double highest = -HUGE_VAL;
    for (size_t k = 0; k < count; k++) {
      const double score = key[unassigned[k]];
      best ^= (best ^ unassigned[k]) & -Var(score > highest);
      highest = score > highest ? score : highest;
    }
    work.swept += scores.size() - 1;
    return best;
  }

  // Puts the variables from `first` to `last` into the heap, with their present scores.
  void offer(Var first, Var last = UINT32_MAX) {
    last = std::min(last, Var(scores.size() - 1));
    for (Var variable = first; variable <= last && !priorities.empty(); variable++) rank(variable);
    const std::vector<double>& key = keys();
    for (Var variable = first; variable <= last && !scanning(); variable++) {
      if (heap.contains(variable)) {
        heap.update(variable, key[variable]);
      } else {
        heap.push(variable, key[variable]);
      }
    }
  }

  std::vector<double> scores;
  // Both are empty unless the heuristic has priorities.
  std::vector<int8_t> priorities;
  std::vector<double> ranked;
  Heap heap;
  // The terminals g and f.
  double increment = 1, decay = 1;
  // The variables up to this one have had their first score.
  Var scored = 0;
};

}  // namespace adssec
