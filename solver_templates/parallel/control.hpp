// The sharing policies and ManySAT's control rules (Hamadi, Jabbour and Sais 2009), with no state.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace adssec {

enum class Sharing { none, fixed_size, aimd_t, aimd_tq, glue };

constexpr std::optional<Sharing> sharing_named(std::string_view name) {
  if (name == "none") return Sharing::none;
  if (name == "static") return Sharing::fixed_size;
  if (name == "aimd-t") return Sharing::aimd_t;
  if (name == "aimd-tq") return Sharing::aimd_tq;
  if (name == "glue") return Sharing::glue;
  return std::nullopt;
}

// The static policy's limit, and where the controlled ones start.
constexpr uint32_t kSizeLimit = 8;
constexpr uint32_t kGlueLimit = 6;
// The paper's alpha, T, a and b.
constexpr uint32_t kWindow = 10000, kThroughput = kWindow / 2;
constexpr double kDecrease = 0.125, kIncrease = 8;

constexpr bool worth_sending(Sharing policy, size_t size, uint32_t glue, uint32_t size_limit) {
  if (policy == Sharing::none) return false;
  return policy == Sharing::glue ? glue <= kGlueLimit : size <= size_limit;
}

constexpr bool is_active(double score, double highest) { return score >= highest / 2; }

constexpr bool is_relevant(size_t active_literals, size_t size) {
  return 3 * active_literals >= size;
}

// In (0, 1]. The paper's rules divide it by 100, so they must mean it as a percentage.
constexpr double quality(uint64_t relevant, uint64_t received) {
  return double(relevant + 1) / double(received + 1);
}

// A sender's size limit for the next window. `throughput` counts the clauses from all senders.
constexpr double next_limit(Sharing policy, double limit, uint64_t throughput, double quality) {
  const bool weighted = policy == Sharing::aimd_tq;
  if (!weighted && policy != Sharing::aimd_t) return limit;
  if (throughput < kThroughput) return limit + (weighted ? quality : 1) * kIncrease / limit;
  if (throughput == kThroughput) return limit;
  // Units pass whatever the limit is, and near 0 the next increase would have no bound.
  return std::max(1.0, limit - (weighted ? 1 - quality : 1) * kDecrease * limit);
}

}  // namespace adssec
