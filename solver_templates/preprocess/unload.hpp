// Handing the simplified clauses back, with the variables that are left numbered densely.
#pragma once

#include "preprocess/database.hpp"
#include "preprocess/preprocess.hpp"

namespace adssec::preprocessing {

// Fills `clauses.irredundant`, brings `clauses.learnt` up to date, and renumbers the ledger.
// The database is of no use afterwards.
Origins unload(Database& database, Handover& clauses);

}  // namespace adssec::preprocessing
