// Backward subsumption and strengthening (self-subsuming resolution), after Een and Biere,
// "Effective Preprocessing in SAT through Variable and Clause Elimination", 2005.
#pragma once

#include <vector>

#include "preprocess/database.hpp"

namespace adssec::preprocessing {

class Subsumer {
 public:
  explicit Subsumer(Database& database) : database_(database) {}

  // Uses a sample of the clauses, and tells whether the others seem worth their cost.
  bool sample_pays();
  // Uses the clauses that were added or shortened against all others.
  void subsume_with_fresh();
  // Uses every clause that could subsume one added since the last call; at first, all.
  void subsume_extended();

 private:
  void subsume_with(ClauseRef clause);
  void find_candidates(ClauseRef clause);
  void compare(uint32_t marked, ClauseRef candidate);

  Database& database_;
  std::vector<ClauseRef> candidates_;
  size_t successes_ = 0;
};

}  // namespace adssec::preprocessing
