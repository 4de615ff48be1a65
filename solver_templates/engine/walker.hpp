// ProbSAT local search (Balint and Schoening 2012), with cached break counts.
#pragma once

#include <algorithm>
#include <vector>

#include "formula/literal.hpp"
#include "formula/random.hpp"

namespace adssec {

class Walker {
 public:
  explicit Walker(Var variables) : first_use_(2 * size_t(variables) + 4), breaks_(variables + 1) {}

  // Satisfied clauses and false literals are left out, so fixed variables are never flipped.
  void add_clause(Literals clause, const std::vector<Truth>& fixed) {
    for (const Lit literal : clause) {
      if (fixed[literal.code] == kIsTrue) return;
    }
    for (const Lit literal : clause) {
      if (fixed[literal.code] == kIsFalse) continue;
      literals_.push_back(literal);
      first_use_[literal.code + 2]++;
    }
    starts_.push_back(uint32_t(literals_.size()));
  }

  // Leaves the best assignment that it met in `phases`, and returns the steps that it took.
  uint64_t improve(std::vector<Truth>& phases, uint64_t budget, Random& random) {
    index(phases);
    uint64_t steps = 8 * literals_.size();
    size_t fewest = broken_.size();
    std::vector<Var> flips_since_best;
    while (!broken_.empty() && steps < budget) {
      const Lit literal = pick(broken_[random.below(uint32_t(broken_.size()))], random);
      steps += flip(literal);
      flips_since_best.push_back(literal.var());
      if (broken_.size() >= fewest) continue;
      fewest = broken_.size();
      for (const Var variable : flips_since_best) phases[variable] = Truth(-phases[variable]);
      flips_since_best.clear();
    }
    return steps;
  }

 private:
  static constexpr uint32_t kMostBreaks = 31;

  struct State {
    uint32_t true_literals = 0;
    // The exclusive or of the true literals' variables: the only one, when there is only one.
    Var witness = 0;
    uint32_t place_in_broken = 0;
  };

  Literals clause(uint32_t id) const {
    return {literals_.data() + starts_[id], starts_[id + 1] - starts_[id]};
  }

  void index(const std::vector<Truth>& phases) {
    for (size_t code = 1; code < first_use_.size(); code++)
      first_use_[code] += first_use_[code - 1];
    uses_.resize(literals_.size());
    states_.resize(starts_.size() - 1);
    for (uint32_t id = 0; id < states_.size(); id++) {
      State& state = states_[id];
      for (const Lit literal : clause(id)) {
        uses_[first_use_[literal.code + 1]++] = id;
        if ((phases[literal.var()] == kIsTrue) != literal.positive()) continue;
        state.true_literals++;
        state.witness ^= literal.var();
      }
      if (state.true_literals == 0) mark_broken(id);
      if (state.true_literals == 1) breaks_[state.witness]++;
    }
    // The paper's best bases rise from 2.5 for 3-SAT to 3.7 for 5-SAT and 5.4 for 7-SAT.
    const double mean_size = double(literals_.size()) / double(std::max<size_t>(states_.size(), 1));
    const double base = std::clamp(2.5 + 0.65 * (mean_size - 3), 2.0, 7.0);
    chances_[0] = 1;
    for (uint32_t k = 1; k <= kMostBreaks; k++) chances_[k] = chances_[k - 1] / base;
  }

  void mark_broken(uint32_t id) {
    states_[id].place_in_broken = uint32_t(broken_.size());
    broken_.push_back(id);
  }

  Lit pick(uint32_t id, Random& random) const {
    const auto chance = [&](Lit l) { return chances_[std::min(breaks_[l.var()], kMostBreaks)]; };
    const Literals literals = clause(id);
    double left = 0;
    for (const Lit literal : literals) left += chance(literal);
    left *= random.fraction();
    for (const Lit literal : literals) {
      if ((left -= chance(literal)) < 0) return literal;
    }
    return literals[0];
  }

  // Makes the literal true.
  uint64_t flip(Lit literal) {
    const Var variable = literal.var();
    const uint32_t *made = &first_use_[literal.code], *lost = &first_use_[(~literal).code];
    for (uint32_t use = made[0]; use != made[1]; use++) {
      State& state = states_[uses_[use]];
      if (state.true_literals == 0) {
        broken_[state.place_in_broken] = broken_.back();
        states_[broken_.back()].place_in_broken = state.place_in_broken;
        broken_.pop_back();
        breaks_[variable]++;
      }
      breaks_[state.witness & -Var(state.true_literals == 1)]--;
      state.true_literals++;
      state.witness ^= variable;
    }
    for (uint32_t use = lost[0]; use != lost[1]; use++) {
      State& state = states_[uses_[use]];
      state.witness ^= variable;
      if (--state.true_literals == 0) {
        mark_broken(uses_[use]);
        breaks_[variable]--;
      }
      breaks_[state.witness & -Var(state.true_literals == 1)]++;
    }
    return 30 + (made[1] - made[0]) + (lost[1] - lost[0]);
  }

  std::vector<Lit> literals_;
  std::vector<uint32_t> starts_{0};
  // The clauses that hold a literal are uses_[first_use_[code]] up to the next code's first.
  std::vector<uint32_t> first_use_, uses_;
  std::vector<State> states_;
  // Entry 0 absorbs the updates that would otherwise need a branch.
  std::vector<uint32_t> breaks_;
  std::vector<uint32_t> broken_;
  double chances_[kMostBreaks + 1] = {};
};

}  // namespace adssec
