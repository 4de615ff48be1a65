// Solving a formula's XOR constraints as linear equations. That refutes them, or removes the
// variables that occur nowhere else, and finds the units and equivalences that they imply.
#pragma once

#include "preprocess/database.hpp"

namespace adssec::preprocessing {

// It writes no proof, and saves too little for clauses to be added later.
void solve_xors(Database& database, uint64_t budget);

}  // namespace adssec::preprocessing
