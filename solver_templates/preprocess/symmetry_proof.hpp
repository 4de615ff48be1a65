// The part of symmetry breaking that DRAT can carry at a fair size: where the literals of a clause
// are interchangeable, as the colours of a vertex are, the first of them may be taken to be true.
#pragma once

#include <vector>

#include "preprocess/automorphisms.hpp"

namespace adssec::preprocessing {

// Makes the base's points true, one after another, for as long as it can prove that.
void fix_points_with_proof(Database& database, const Base& base,
                           const std::vector<Stabiliser>& chain);

}  // namespace adssec::preprocessing
