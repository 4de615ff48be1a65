// Everything that the threads of a portfolio have in common.
#pragma once

#include <atomic>
#include <deque>
#include <mutex>

#include "formula/ledger.hpp"
#include "parallel/control.hpp"
#include "parallel/pool.hpp"
#include "parallel/queues.hpp"
#include "parallel/rota.hpp"

namespace adssec {

struct Teamwork {
  Sharing sharing;
  Pooling pooling = Pooling::none;
  size_t cores = SIZE_MAX;
};

// From one member to another.
struct Channel {
  explicit Channel(size_t words) : queue(words) {}

  ClauseQueue queue;
  // The receiver sets it, and the sender obeys it.
  std::atomic<uint32_t> size_limit{kSizeLimit};
};

class Exchange {
 public:
  // `proof` is null, or the preprocessor's ledger, whose inner variables are the members' outer
  // ones.
  Exchange(Teamwork teamwork, size_t members, Var variables, Ledger* proof)
      : policy(teamwork.sharing),
        members(members),
        pool(teamwork.pooling, members, variables),
        rota(members, teamwork.cores),
        proof_(proof) {
    // There is a queue for each pair, so they shrink as the portfolio grows.
    size_t words = 1 << 16;
    while (words > 1 << 12 && words * members > 1 << 18) words /= 2;
    for (size_t k = 0; k < members; k++) units_.emplace_back(variables);
    for (size_t k = 0; k < members * (members - 1); k++) channels_.emplace_back(words);
  }

  UnitLog& units(size_t from) { return units_[from]; }
  Channel& channel(size_t from, size_t to) {
    return channels_[from * (members - 1) + to - (to > from)];
  }

  void stop() { stopped_.store(true, std::memory_order_relaxed); }
  bool stopped() const { return stopped_.load(std::memory_order_relaxed); }

  bool proving() const { return proof_; }

  // Nothing is ever deleted from the proof, since another member may still hold the clause.
  void log(Literals clause) {
    if (!proof_) return;
    const std::lock_guard<std::mutex> lock(proof_mutex_);
    if (proof_ended_) return;
    proof_ended_ = clause.size == 0;
    proof_->added(clause);
  }

  const Sharing policy;
  const size_t members;
  Pool pool;
  Rota rota;

 private:
  std::deque<UnitLog> units_;
  std::deque<Channel> channels_;
  Ledger* const proof_;
  std::atomic<bool> stopped_{false};
  alignas(kApart) std::mutex proof_mutex_;
  bool proof_ended_ = false;
};

}  // namespace adssec
