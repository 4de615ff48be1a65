// Bounded variable elimination: a variable's clauses give way to their resolvents if those are
// not more numerous (Een and Biere, 2005). Pure literals are the case without resolvents.
#pragma once

#include "preprocess/database.hpp"
#include "preprocess/subsume.hpp"

namespace adssec::preprocessing {

// `subsumer` may be null.
void eliminate_variables(Database& database, Subsumer* subsumer, const Options& options);

}  // namespace adssec::preprocessing
