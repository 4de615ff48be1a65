// The state behind the formulas' terminals. A table stays empty unless a formula reads it.
#pragma once

#include <algorithm>
#include <cstring>
#include <vector>

#include "engine/heuristic.hpp"
#include "engine/tables.hpp"

namespace adssec {

struct Terminals {
  struct LearntCount {
    uint32_t stood = 0, removed = 0;
  };

  struct AssignmentTime {
    uint32_t conflict = 0, hits = 0;
  };

  void keep_in(Tables& tables, const Needs& needs) {
    if (needs.learnt_counts) tables.keep(learnt_counts);
    if (needs.bump_times) tables.keep(bump_times);
    if (needs.assignment_times) tables.keep(assignment_times);
    if (needs.occurrences) {
      tables.keep(occurrences, 2);
      tables.keep(weights);
    }
    if (needs.trait_groups()) tables.keep(traits);
    if (needs.boost) tables.keep(boosts);
  }

  const Traits* traits_of(Var variable) const {
    return traits.empty() ? nullptr : &traits[variable];
  }

  Traits mean_traits(Literals clause) const {
    constexpr size_t kFields = sizeof(Traits) / sizeof(float);
    float sums[kFields] = {}, own[kFields];
    for (const Lit literal : clause) {
      std::memcpy(own, &traits[literal.var()], sizeof own);
      for (size_t field = 0; field < kFields; field++) sums[field] += own[field];
    }
    for (float& sum : sums) sum /= float(clause.size);
    Traits means;
    std::memcpy(&means, sums, sizeof means);
    return means;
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
  double mean_boost = 0, mean_priority = 0;
};

}  // namespace adssec
