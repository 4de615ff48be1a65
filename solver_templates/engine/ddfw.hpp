// DDFW (Ishtaiwi, Thornton, Sattar and Pham 2005): flips whatever lowers the weight of the broken
// clauses most. Where nothing does, each broken clause takes weight from a satisfied neighbour.
// The amount is linear in the giver's weight (Chowdhury, Codel and Heule 2023).
#pragma once

#include <algorithm>
#include <vector>

#include "engine/landscape.hpp"
#include "formula/counters.hpp"
#include "formula/random.hpp"

namespace adssec {

class Ddfw {
 public:
  Ddfw(const Clauses& clauses, const std::vector<Lit>& start)
      : landscape_(clauses, start),
        weights_(landscape_.size(), kFirstWeight),
        gains_(start.size()),
        listed_(start.size()),
        improving_(start.size() + 1) {
    for (uint32_t id = 0; id < landscape_.size(); id++) {
      gains_[landscape_.witness(id)] -= kFirstWeight;
    }
    for (const uint32_t id : landscape_.broken()) credit_all(id, kFirstWeight);
  }

  Literals model() const { return span_of(landscape_.assignment()); }

  // Searches for about this many ticks.
  Answer run(uint64_t ticks, Random& random, Work& work) {
    const std::vector<uint32_t>& broken = landscape_.broken();
    const uint64_t most_visits = ticks * 16 / landscape_.ticks_for(16);
    for (visits_ = 0; !broken.empty() && visits_ <= most_visits;) {
      if (unserved_ > 0) {
        take_weight(broken[--unserved_], random);
      } else if (const Var variable = best_variable(random)) {
        flip(variable);
      } else {
        unserved_ = broken.size();
      }
    }
    work.specialist_ticks += landscape_.ticks_for(visits_);
    return broken.empty() ? Answer::satisfiable : Answer::unknown;
  }

 private:
  static constexpr int32_t kFirstWeight = 1000;
  // How often a random clause gives in place of a neighbour, and the draws to find one that can.
  static constexpr double kRandomGivers = 0.05;
  static constexpr int kMostTries = 100;
  // Longer lists are sampled, so that a step's cost does not grow with the formula.
  static constexpr uint32_t kMostVariables = 32, kMostNeighbours = 128;

  void credit(Var variable, int64_t amount) {
    const bool joins = ((gains_[variable] += amount) > 0) & !listed_[variable];
    improving_[count_] = variable;
    count_ += joins;
    listed_[variable] |= joins;
  }

  void credit_all(uint32_t id, int64_t amount) {
    const Literals clause = landscape_.clause(id);
    for (const Lit literal : clause) credit(literal.var(), amount);
    visits_ += 4 + 2 * clause.size;
  }

  // 0 if no flip gains.
  Var best_variable(Random& random) {
    Var best = 0;
    int64_t highest = 0;
    const auto judge = [&](size_t place) {
      const Var variable = improving_[place];
      const int64_t gain = gains_[variable];
      best = gain > highest ? variable : best;
      highest = std::max(highest, gain);
      listed_[variable] = gain > 0;
      count_ -= gain <= 0;
      improving_[place] = improving_[gain > 0 ? place : count_];
      visits_ += 4;
    };
    for (uint32_t tries = 0; count_ > kMostVariables; tries++) {
      if (best != 0 && tries >= kMostVariables) return best;
      judge(random.below(uint32_t(count_)));
    }
    for (size_t place = count_; place-- > 0;) judge(place);
    return best;
  }

  void flip(Var variable) {
    const int64_t gain = gains_[variable];
    const auto turned = [&](uint32_t id, int change) { credit_all(id, change * weights_[id]); };
    const auto relied = [&](uint32_t id, Var witness, int change) {
      if (change < 0) return credit(witness, weights_[id]);
      gains_[witness] -= weights_[id];
    };
    const size_t visited = landscape_.flip(~landscape_.assignment()[variable], turned, relied);
    visits_ += 50 + 2 * visited;
    gains_[variable] = -gain;
  }

  // The heaviest satisfied clause that shares a literal with this one, or else this one.
  uint32_t heaviest_neighbour(uint32_t id, Random& random) {
    uint64_t best = id;
    for (const Lit literal : landscape_.clause(id)) {
      Span<const uint32_t> others = landscape_.uses(literal);
      if (others.size > kMostNeighbours) {
        others = {others.first + random.below(uint32_t(others.size - kMostNeighbours + 1)),
                  kMostNeighbours};
      }
      for (const uint32_t other : others) {
        const uint64_t rank = uint64_t(weights_[other]) << 32 | other;
        best = std::max(best, rank & -uint64_t(landscape_.satisfied(other)));
      }
      visits_ += 8 + others.size;
    }
    return uint32_t(best);
  }

  void take_weight(uint32_t id, Random& random) {
    uint32_t giver = random.fraction() < kRandomGivers ? id : heaviest_neighbour(id, random);
    for (int tries = 0; !landscape_.satisfied(giver) || weights_[giver] < kFirstWeight; tries++) {
      if (tries == kMostTries) return;
      giver = random.below(landscape_.size());
      visits_ += 8;
    }
    const int32_t amount = weights_[giver] / 5 + kFirstWeight / 10;
    weights_[giver] -= amount;
    weights_[id] += amount;
    credit_all(id, amount);
    if (const Var witness = landscape_.witness(giver)) credit(witness, amount);
  }

  Landscape landscape_;
  std::vector<int32_t> weights_;
  // By variable: the weight that its flip would mend, less the weight that it would break.
  std::vector<int64_t> gains_;
  // The first `count_` of `improving_` include every variable with a gain.
  std::vector<uint16_t> listed_;
  std::vector<Var> improving_;
  size_t count_ = 0;
  // At a local minimum: the broken clauses that have yet to take weight.
  size_t unserved_ = 0;
  uint64_t visits_ = 0;
};

}  // namespace adssec
