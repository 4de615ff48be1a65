// Solving a formula's XOR constraints as linear equations. That refutes them, or removes the
// variables that occur nowhere else, and finds the units and equivalences that they imply.
#pragma once

#include "preprocess/database.hpp"

namespace adssec::preprocessing {

// It saves too little for clauses to be added later. With a proof, it only refutes, and removes
// XORs that say nothing of other variables.
void solve_xors(Database& database, uint64_t budget);

}  // namespace adssec::preprocessing
