// Many encodings are satisfied by deciding the variables in their own order, all with one value
// where propagation allows it. Trying that costs far less than simplifying, so it comes first.
#pragma once

#include "preprocess/database.hpp"

namespace adssec::preprocessing {

// If it finds a model, it saves that in the ledger and leaves no clause.
void try_lucky_phases(Database& database, uint64_t budget);

}  // namespace adssec::preprocessing
