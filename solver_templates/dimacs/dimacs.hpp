// The one DIMACS reader, shared by exported solvers and by the checks before a run.
#pragma once

#include <string>
#include <vector>

#include "formula/formula.hpp"

namespace adssec {

struct DimacsFile {
  // Clauses are as written: they may repeat a literal or be tautologies.
  // `variables` is the highest one that occurs.
  Formula formula;
  // The header's count if that is higher: a printed model lists this many.
  uint32_t declared_variables = 0;
  // Last lone zeros that the header does not count, and that are therefore no clauses.
  uint64_t stray_zeros = 0;
  std::vector<std::string> warnings;
};

// The path "-" is standard input. Throws std::runtime_error naming file, line and cause.
DimacsFile read_dimacs(const std::string& path, bool accept_truncated);

}  // namespace adssec
