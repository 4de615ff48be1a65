// Finds a few variables from whose values the clauses compute all the others. It goes forwards, and
// asks only what the clauses force, so the shape of a gate and the file's numbering do not matter.
#pragma once

#include <optional>
#include <vector>

#include "preprocess/database.hpp"

namespace adssec::preprocessing {

// How a variable gets its value from those before it. Unless it is an input, `output` is true
// exactly if one of `forcing` needs it. Then all clauses so far hold if all `checks` do.
struct Derivation {
  Lit output;
  bool is_input = false;
  std::vector<ClauseRef> forcing, checks;
};

// If some values of the inputs extend to a model, these derivations make one. If not, unit
// propagation from those values ends in a conflict.
using Recipe = std::vector<Derivation>;

// Nothing, if it needs more inputs than that. The database must be connected, and gets propagated.
std::optional<Recipe> find_recipe(Database& database, size_t most_inputs);

}  // namespace adssec::preprocessing
