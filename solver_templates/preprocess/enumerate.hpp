// Solves a circuit with few free inputs by trying all their values.
#pragma once

#include "preprocess/database.hpp"

namespace adssec::preprocessing {

// `budget` is for finding the circuit. What trying would cost is then known, and it is left
// undone if that is more than `most_ticks`.
void enumerate_inputs(Database& database, uint64_t budget, double most_ticks);

}  // namespace adssec::preprocessing
