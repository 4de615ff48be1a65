// Equivalent literals: each cycle of binary clauses keeps one of its variables (Aspvall, Plass
// and Tarjan 1979).
#pragma once

#include "preprocess/database.hpp"

namespace adssec::preprocessing {

// The binary clauses among `learnt` count too. It takes linear time, so it has no budget.
void substitute_equivalences(Database& database, const Clauses& learnt);

}  // namespace adssec::preprocessing
