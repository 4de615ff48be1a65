// A solver's answer as text, in the SAT Competition's form or in MiniSat's.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "formula/formula.hpp"

namespace adssec {

struct Report {
  // The values are the exit statuses.
  enum Verdict { unknown = 0, satisfiable = 10, unsatisfiable = 20 };

  Verdict verdict = unknown;
  std::vector<std::string> comments;
  std::vector<std::pair<std::string, uint64_t>> counters;
  // Variables that it leaves out are false.
  std::optional<Model> model;
};

// A model lists `variables` variables.
std::string competition_output(const Report& report, uint32_t variables);
std::string minisat_output(const Report& report);
std::string minisat_result(const Report& report, uint32_t variables);

}  // namespace adssec
