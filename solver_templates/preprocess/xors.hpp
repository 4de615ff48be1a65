// Finding the XOR constraints that clauses spell out.
#pragma once

#include <vector>

#include "preprocess/database.hpp"

namespace adssec::preprocessing {

struct Xor {
  // In ascending order. Their sum modulo 2 is `parity`.
  std::vector<Var> variables;
  bool parity = false;
  // The clauses over all the variables that it implies. Shorter ones may stand in for half.
  std::vector<ClauseRef> clauses;
};

// Those of three to ten variables, each once. The database must be connected, and clauses that
// were shortened since the last `connect` may be missed. It stops when the allowance ends.
std::vector<Xor> find_xors(Database& database);

}  // namespace adssec::preprocessing
