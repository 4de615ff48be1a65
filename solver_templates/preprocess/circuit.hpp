// Recovers the circuit that a formula encodes. Gates are peeled off from the outputs: a variable
// is a gate once its remaining clauses make it a function of the others in them (Iser, Manthey
// and Sinz 2015). That needs no particular kind of gate, and no particular order of the file.
#pragma once

#include <vector>

#include "preprocess/database.hpp"

namespace adssec::preprocessing {

struct Gate {
  Var output;
  // Its definition is Circuit::clauses[first] up to Circuit::clauses[last].
  uint32_t first, last;
};

// A variable that is no gate's output is an input. A clause in no definition is a constraint.
struct Circuit {
  // Each comes after the gates that it reads.
  std::vector<Gate> gates;
  std::vector<ClauseRef> clauses;

  Span<const ClauseRef> definition(const Gate& gate) const {
    return {clauses.data() + gate.first, gate.last - gate.first};
  }
};

// The database must be connected. When its allowance runs out, the rest count as inputs.
Circuit find_circuit(Database& database);

}  // namespace adssec::preprocessing
