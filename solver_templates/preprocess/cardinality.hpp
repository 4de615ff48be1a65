// Refuting a formula by counting: some of its cardinality constraints demand more true literals
// than others have room for. A maximum flow finds such a set, as in Hall's marriage theorem.
#pragma once

#include "preprocess/database.hpp"

namespace adssec::preprocessing {

// Neither changes a clause, or writes a proof.
void refute_by_counting(Database& database, uint64_t budget);
// Counts within each crowd alone, where other constraints cannot take its literals' partners.
void refute_by_cliques(Database& database, uint64_t budget);

}  // namespace adssec::preprocessing
