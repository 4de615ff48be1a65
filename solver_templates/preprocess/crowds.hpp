// Finding crowds: domains that must all take different values, and outnumber the values of one of
// them. In a colouring, that is a clique with more nodes than there are colours.
#pragma once

#include <functional>

#include "preprocess/database.hpp"

namespace adssec::preprocessing {

// Whatever the search made of the formula, the formula implies all of this.
struct Crowd {
  // Clauses of the formula, with no literal in common.
  Clauses domains;
  // For each value, its literals in those clauses. A binary clause excludes each pair of them.
  Clauses at_most_ones;
};

// Whether `test` holds for one of those that are found within the allowance.
bool any_crowd(Database& database, const std::function<bool(const Crowd&)>& test);

}  // namespace adssec::preprocessing
