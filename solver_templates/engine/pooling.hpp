// A search's part in the M-framework (Ringwelski and Hamadi 2005): now and then it tells the
// listener what it knows about values, and is advised in return. Advice only ever picks the value
// of a decision, so no answer or proof depends on it.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "engine/core.hpp"
#include "engine/pace.hpp"

namespace adssec {

class Pooler {
 public:
  // The advised value, or kUnassigned. It is given once, and phase saving carries it on.
  Truth take_advice(Var variable) {
    return advice_.empty() ? kUnassigned : std::exchange(advice_[variable], kUnassigned);
  }

  template <class Heuristic>
  void on_conflict(Core<Heuristic>& core, Literals learnt) {
    Listener* const listener = core.ledger.listener;
    if (!listener || listener->wants_knowledge == Knowledge::none) return;
    if (listener->wants_knowledge == Knowledge::effort) count_backtracks(core.ledger, learnt);
    // A round passes over the formula, so the wait grows with it.
    const uint64_t wait = kLeastWait + kWaitPerLiteral * core.original_literals;
    if (!pace_.due(core.effort(), double(wait))) return;
    pace_.settle(core.effort());
    run(core, *listener);
  }

  void on_renumbering() { advice_.clear(); }

 private:
  // In units of effort.
  static constexpr uint64_t kLeastWait = 300'000, kWaitPerLiteral = 20;

  // The paper's agents hold one variable each, and count their own backtracks.
  void count_backtracks(Ledger& ledger, Literals learnt) {
    backtracks_.resize(ledger.inner_variables().size());
    for (const Lit literal : learnt) {
      Vote& count = backtracks_[ledger.outer(literal).var()];
      count += count < INT32_MAX - 1;
    }
    ledger.work.swept += learnt.size;
  }

  template <class Heuristic>
  void run(Core<Heuristic>& core, Listener& listener) {
    const std::vector<Var>& inner = core.ledger.inner_variables();
    votes_.assign(inner.size(), 0);
    if (listener.wants_knowledge == Knowledge::support) {
      vote_by_support(core);
    } else {
      vote_for_trail(core);
    }
    core.work().swept += listener.pool(votes_);
    advice_.resize(size_t(core.variables) + 1);
    for (Var outer = 1; outer < inner.size(); outer++) {
      advice_[inner[outer]] = Truth((votes_[outer] > 0) - (votes_[outer] < 0));
    }
    core.work().swept += 3 * inner.size();
    core.ledger.count("pooling.rounds");
  }

  // The levels below a conflict are consistent.
  template <class Heuristic>
  static Literals current_values(const Core<Heuristic>& core) {
    return {core.trail.data(), core.levels[core.level].trail_start};
  }

  template <class Heuristic>
  void vote_for_trail(const Core<Heuristic>& core) {
    for (const Lit inner : current_values(core)) {
      const Lit literal = core.ledger.outer(inner);
      const Vote weight = backtracks_.empty() ? 1 : 1 + backtracks_[literal.var()];
      votes_[literal.var()] = phase_of(literal) * weight;
    }
  }

  // A clause holds with either value of a variable unless its other literals are all false, so only
  // such clauses tell the two values apart. Saved phases stand in for the missing values.
  template <class Heuristic>
  void vote_by_support(Core<Heuristic>& core) {
    std::vector<Truth> view = core.saved_phases;
    for (const Lit literal : current_values(core)) view[literal.var()] = phase_of(literal);
    const auto holds = [&](Lit literal) { return view[literal.var()] == phase_of(literal); };
    const auto vote = [&](Literals clause, bool learnt) {
      core.work().swept += 2 + (learnt ? 0 : 2 * clause.size);
      if (learnt) return;
      const auto holding = std::count_if(clause.begin(), clause.end(), holds);
      if (holding > 1) return;
      for (const Lit literal : clause) {
        if (holds(literal) == holding)
          votes_[core.ledger.outer(literal).var()] += phase_of(literal);
      }
    };
    core.for_each_clause(vote);
  }

  // By inner variable.
  std::vector<Truth> advice_;
  // By outer variable.
  std::vector<Vote> votes_, backtracks_;
  Pace pace_;
};

}  // namespace adssec
