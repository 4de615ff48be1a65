// A CNF formula as the reader, the preprocessor and the search hand it to each other.
#pragma once

#include <cstdint>
#include <vector>

namespace adssec {

struct Formula {
  // Variables are 1..variables.
  uint32_t variables = 0;
  uint64_t clauses = 0;
  // As in DIMACS: signed variables, each clause ended by a 0.
  std::vector<int32_t> literals;
};

// 1 or -1 by variable; entry 0 is unused.
using Model = std::vector<int8_t>;

inline bool satisfies(const Model& model, const Formula& formula) {
  bool satisfied = false;
  for (const int32_t literal : formula.literals) {
    if (literal != 0) {
      satisfied |= literal > 0 ? model[literal] > 0 : model[-literal] < 0;
    } else if (satisfied) {
      satisfied = false;
    } else {
      return false;
    }
  }
  return true;
}

}  // namespace adssec
