// Finds clauses that define a variable as a function of others. Eliminating it then needs only
// the resolvents of a defining clause with one that is not (Een and Biere, 2005).
#pragma once

#include <vector>

#include "preprocess/database.hpp"

namespace adssec::preprocessing {

// A clause that holds the variable to be eliminated, the pivot.
struct Antecedent {
  ClauseRef clause;
  uint32_t size;
  // Of the literals other than the pivot.
  Signature signature;
  // The first two of those; `second` is kTrue in a binary clause.
  Lit first, second;
};

// The clauses with one literal of the pivot. The first `defining` of them belong to its gate.
struct Side {
  Lit pivot = kTrue;
  std::vector<Antecedent> clauses;
  size_t defining = 0;
};

// Looks for an AND, OR, equivalence, if-then-else or two-input XOR gate, and moves its clauses
// to the front of both sides.
bool find_gate(Database& database, Side& one, Side& other);

}  // namespace adssec::preprocessing
