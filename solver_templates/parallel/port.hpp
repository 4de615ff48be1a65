// One member's side of the exchange. Only that member's thread uses it.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "command/stop.hpp"
#include "parallel/exchange.hpp"

namespace adssec {

class Port final : public Listener {
 public:
  Port(Exchange& exchange, size_t member)
      : exchange_(exchange), member_(member), units_(exchange.units(member)) {
    wants_learnt = true;
    wants_proof = exchange.proving();
    wants_knowledge = knowledge_for(exchange.pool.method);
    if (exchange.policy == Sharing::none) return;
    for (size_t other = 0; other < exchange.members; other++) {
      if (other == member) continue;
      peers_.push_back({&exchange.channel(member, other), &exchange.channel(other, member),
                        &exchange.units(other)});
    }
  }

  uint64_t received() const { return received_; }

  // The member's ticks so far, by which it takes turns.
  void set_clock(std::function<uint64_t()> clock) {
    if (exchange_.rota.crowded) clock_ = std::move(clock);
  }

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

  // Every part of the search asks this often, so here a member waits while others have the cores.
  bool interrupted() override {
    if (const uint64_t ticks = clock_ ? clock_() : 0; ticks >= turn_ends_ && !over()) {
      exchange_.rota.pass(member_, ticks);
      turn_ends_ = end_of_turn(ticks);
    }
    return over();
  }

  uint64_t pool(std::vector<Vote>& votes) override { return exchange_.pool.trade(member_, votes); }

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

  bool over() const { return exchange_.stopped() || stop_requested(); }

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
  const size_t member_;
  UnitLog& units_;
  std::vector<Peer> peers_;
  size_t turn_ = 0;
  uint64_t learnt_ = 0, received_ = 0;
  std::function<uint64_t()> clock_;
  uint64_t turn_ends_ = end_of_turn(0);
};

}  // namespace adssec
