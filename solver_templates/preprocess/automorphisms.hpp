// The search for a formula's symmetries. Two partitions are refined side by side, and it stops as
// soon as they differ in single vertices only, so that a generator costs about what it moves
// (Darga, Sakallah and Markov 2008).
#pragma once

#include <vector>

#include "preprocess/base.hpp"
#include "preprocess/permutation.hpp"

namespace adssec::preprocessing {

// For one point of the base: symmetries that fix the earlier points and move this one.
struct Stabiliser {
  std::vector<Permutation> generators;
  // Some of the literals to which these and the later points' generators take it.
  std::vector<Lit> orbit;
  // Whether the point has a clause, and they take it to each literal of that.
  bool covers_clause = false;
};

// One for each point, found from the last upwards. Every generator is checked against the
// clauses. `partition` must be as `choose_base` left it. Searches that find nothing may take
// `patience` ticks in all.
std::vector<Stabiliser> find_automorphisms(Database& database, const FormulaGraph& graph,
                                           Partition& partition, const Base& base,
                                           uint64_t patience);

}  // namespace adssec::preprocessing
