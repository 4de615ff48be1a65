// The state behind the formulas' terminals. A table stays empty unless a formula reads it.
#pragma once

#include <algorithm>
#include <vector>

#include "engine/heuristic.hpp"
#include "formula/ledger.hpp"

namespace adssec {

struct Terminals {
  struct LearntCount {
    uint32_t stood = 0, removed = 0;
  };

  struct AssignmentTime {
    uint32_t conflict = 0, hits = 0;
  };

  // Calls visit(table, entries for each variable) for each table in use.
  template <class Visit>
  void for_each_table(const Needs& needs, Visit visit) {
    if (needs.learnt_counts) visit(learnt_counts, 1);
    if (needs.bump_times) visit(bump_times, 1);
    if (needs.assignment_times) visit(assignment_times, 1);
    if (needs.occurrences) {
      visit(occurrences, 2);
      visit(weights, 1);
    }
    if (needs.trait_groups()) visit(traits, 1);
    if (needs.boost) visit(boosts, 1);
  }

  const Traits* traits_of(const Needs& needs, Var variable) const {
    return needs.trait_groups() ? &traits[variable] : nullptr;
  }

  void count_occurrences(Literals clause) {
    const double weight = 1.0 / double(uint64_t(1) << std::min<size_t>(clause.size, 63));
    for (const Lit literal : clause) {
      occurrences[literal.code]++;
      weights[literal.var()] += weight;
    }
  }

  template <class Inputs>
  void read_occurrences(Var variable, Inputs& inputs) const {
    inputs.pos = occurrences[Lit::of(variable, true).code];
    inputs.neg = occurrences[Lit::of(variable, false).code];
  }

  std::vector<LearntCount> learnt_counts;
  std::vector<uint32_t> bump_times;
  std::vector<AssignmentTime> assignment_times;
  // The trail has its assignment times up to here.
  size_t stamped = 0;
  std::vector<uint32_t> occurrences;
  std::vector<double> weights;
  std::vector<Traits> traits;
  // The factor between the score that a formula sees and the one that orders the variables.
  std::vector<double> boosts;
  double mean_boost = 0;
};

}  // namespace adssec
