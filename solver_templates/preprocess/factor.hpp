// Bounded variable addition (Manthey, Heule and Biere 2012). Where each of some literals forms a
// clause with each of some remainders, a new variable joins the two sides with fewer clauses.
#pragma once

#include "preprocess/database.hpp"

namespace adssec::preprocessing {

void factor(Database& database, uint64_t budget);

}  // namespace adssec::preprocessing
