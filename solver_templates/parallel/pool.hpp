// The M-framework's aggregation methods (Ringwelski and Hamadi 2005): each member posts its votes,
// and a method makes advice of everyone's.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <optional>
#include <string_view>
#include <vector>

#include "formula/listener.hpp"

namespace adssec {

enum class Pooling { none, min_used, max_used, max_support, min_bt, max_bt };

constexpr std::optional<Pooling> pooling_named(std::string_view name) {
  if (name == "none") return Pooling::none;
  if (name == "min-used") return Pooling::min_used;
  if (name == "max-used") return Pooling::max_used;
  if (name == "max-support") return Pooling::max_support;
  if (name == "min-bt") return Pooling::min_bt;
  if (name == "max-bt") return Pooling::max_bt;
  return std::nullopt;
}

constexpr Knowledge knowledge_for(Pooling method) {
  if (method == Pooling::none) return Knowledge::none;
  if (method == Pooling::max_support) return Knowledge::support;
  const bool by_effort = method == Pooling::min_bt || method == Pooling::max_bt;
  return by_effort ? Knowledge::effort : Knowledge::usage;
}

// A reader may see parts of two postings. That does no harm to advice, so there is no lock.
class Pool {
 public:
  Pool(Pooling method, size_t members, Var variables)
      : method(method),
        members_(members),
        width_(size_t(variables) + 1),
        posted_(method == Pooling::none ? 0 : members * width_) {}

  // As `Listener::pool`.
  uint64_t trade(size_t member, std::vector<Vote>& votes) {
    const bool by_effort = knowledge_for(method) == Knowledge::effort;
    for (Var variable = 1; variable < width_; variable++) {
      posted_[member * width_ + variable].store(votes[variable], std::memory_order_relaxed);
      votes[variable] = by_effort ? leader(member, variable) : majority(member, variable);
    }
    return members_ * width_;
  }

  const Pooling method;

 private:
  Vote posted(size_t member, Var variable) const {
    return posted_[member * width_ + variable].load(std::memory_order_relaxed);
  }

  Vote majority(size_t member, Var variable) const {
    int64_t sum = 0;
    for (size_t other = 0; other < members_; other++) {
      if (other != member) sum += posted(other, variable);
    }
    const Vote most = (sum > 0) - (sum < 0);
    return method == Pooling::min_used ? -most : most;
  }

  // The vote with the fewest or the most backtracks. No advice if the member's own is such a one.
  Vote leader(size_t member, Var variable) const {
    const Vote own = posted(member, variable);
    Vote best = own;
    for (size_t other = 0; other < members_; other++) {
      const Vote vote = posted(other, variable), more = std::abs(vote) - std::abs(best);
      if (vote && (!best || (method == Pooling::max_bt ? more > 0 : more < 0))) best = vote;
    }
    return best == own ? 0 : best;
  }

  const size_t members_, width_;
  std::vector<std::atomic<Vote>> posted_;
};

}  // namespace adssec
