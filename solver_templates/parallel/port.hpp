// One member's side of the exchange. Only that member's thread uses it.
#pragma once

#include <algorithm>
#include <vector>

#include "command/stop.hpp"
#include "parallel/exchange.hpp"

namespace adssec {

class Port final : public Listener {
 public:
  Port(Exchange& exchange, size_t member) : exchange_(exchange), units_(exchange.units(member)) {
    wants_learnt = true;
    wants_proof = exchange.proving();
    if (exchange.policy == Sharing::none) return;
    for (size_t other = 0; other < exchange.members; other++) {
      if (other == member) continue;
      peers_.push_back({&exchange.channel(member, other), &exchange.channel(other, member),
                        &exchange.units(other)});
    }
  }

  uint64_t received() const { return received_; }

  void added(Literals clause) override { exchange_.log(clause); }

  void learnt(Literals clause, uint32_t glue) override {
    // First, so that it stands in the proof before anything that a peer derives from it.
    exchange_.log(clause);
    if (clause.size == 0) return exchange_.stop();
    if (clause.size == 1) return units_.push(clause[0]);
    for (Peer& peer : peers_) {
      const uint32_t limit = peer.out->size_limit.load(std::memory_order_relaxed);
      if (worth_sending(exchange_.policy, clause.size, glue, limit)) {
        peer.out->queue.push(clause, glue);
      }
    }
    // Learnt clauses are the listener's measure of conflicts.
    if (++learnt_ % kWindow == 0) close_window();
  }

  bool interrupted() override { return exchange_.stopped() || stop_requested(); }

  bool has_mail() override {
    return std::any_of(peers_.begin(), peers_.end(),
                       [](const Peer& peer) { return peer.has_unit() || !peer.in->queue.empty(); });
  }

  // The peers take turns, so that a busy one cannot crowd out the others.
  bool receive(ForeignClause& clause, ScoreView view) override {
    for (size_t tried = 0; tried < peers_.size(); tried++) {
      if (++turn_ == peers_.size()) turn_ = 0;
      Peer& peer = peers_[turn_];
      if (!peer.take(clause)) continue;
      received_++;
      peer.received++;
      if (exchange_.policy == Sharing::aimd_tq) peer.relevant += relevant(clause, view);
      return true;
    }
    return false;
  }

 private:
  struct Peer {
    Channel *out, *in;
    const UnitLog* units;
    size_t units_read = 0;
    double limit = kSizeLimit;
    // In this window.
    uint64_t received = 0, relevant = 0;

    bool has_unit() const { return units_read < units->size(); }

    bool take(ForeignClause& clause) {
      if (!has_unit()) return in->queue.pop(clause);
      clause.literals.assign(1, (*units)[units_read++]);
      clause.glue = 1;
      return true;
    }
  };

  static bool relevant(const ForeignClause& clause, ScoreView view) {
    size_t active = 0;
    for (const Lit literal : clause.literals) {
      active += is_active(view.of(literal.var()), view.highest);
    }
    return is_relevant(active, clause.literals.size());
  }

  void close_window() {
    uint64_t throughput = 0;
    for (const Peer& peer : peers_) throughput += peer.received;
    for (Peer& peer : peers_) {
      peer.limit = next_limit(exchange_.policy, peer.limit, throughput,
                              quality(peer.relevant, peer.received));
      peer.in->size_limit.store(uint32_t(peer.limit), std::memory_order_relaxed);
      peer.received = peer.relevant = 0;
    }
  }

  Exchange& exchange_;
  UnitLog& units_;
  std::vector<Peer> peers_;
  size_t turn_ = 0;
  uint64_t learnt_ = 0, received_ = 0;
};

}  // namespace adssec
