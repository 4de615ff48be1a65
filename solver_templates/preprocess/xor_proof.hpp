// The DRAT proof that some XOR constraints add up to 0 = 1.
#pragma once

#include <vector>

#include "preprocess/xors.hpp"

namespace adssec::preprocessing {

// Afterwards the empty clause follows by unit propagation. The proof has about 20 log(variables)
// lines for each variable of each summand. Their clauses must still be in it.
void prove_contradictory(Database& database, const std::vector<const Xor*>& summands);

}  // namespace adssec::preprocessing
