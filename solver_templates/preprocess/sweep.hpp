// SAT sweeping (Kuehlmann 2004): simulation suggests which gates of the formula's circuit are
// equal or constant, a small solver proves it from the inputs upwards, and they are merged.
// Gates of one kind over merged inputs are the easiest case, so this includes congruence closure.
#pragma once

#include "preprocess/database.hpp"

namespace adssec::preprocessing {

// Each gate that goes adds to the budget, so sweeping goes on for as long as it pays.
void sweep(Database& database, uint64_t budget);

}  // namespace adssec::preprocessing
