// Static symmetry breaking. Of each set of symmetric models, the new clauses keep at least the
// one that is greatest in one lexicographic order (Crawford, Ginsberg, Luks and Roy 1996).
#pragma once

#include "preprocess/database.hpp"

namespace adssec::preprocessing {

// The clauses are not implied, so it must run once, before anything is learnt, assumed or shared.
// A symmetry is broken on up to `length` variables. With a proof, it only fixes variables.
void break_symmetries(Database& database, uint64_t budget, size_t length);

}  // namespace adssec::preprocessing
