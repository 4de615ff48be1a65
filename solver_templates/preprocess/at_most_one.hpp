// Finding sets of literals of which at most one is true, as cliques of literals that exclude each
// other (Biere, Le Berre, Lonca and Manthey 2014).
#pragma once

#include "preprocess/database.hpp"

namespace adssec::preprocessing {

// For each literal, those that cannot be true beside it.
struct Exclusions {
  Literals of(Lit literal) const {
    return {rivals.data() + starts[literal.code], starts[literal.code + 1] - starts[literal.code]};
  }

  std::vector<size_t> starts;
  std::vector<Lit> rivals;
};

// As the binary clauses state them.
Exclusions direct_exclusions(Database& database);

// Each entry has three or more literals, and a binary clause for each pair. Entries may overlap.
// The database must be connected. It stops when the allowance ends.
Clauses find_at_most_ones(Database& database);

// The same, where literals may also exclude each other through helpers, as in the sequential,
// product and binary encodings. A helper is a variable that is in binary clauses only.
Clauses find_nested_at_most_ones(Database& database);

}  // namespace adssec::preprocessing
