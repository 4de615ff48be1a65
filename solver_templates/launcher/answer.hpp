// What a member printed, in the SAT Competition's form or in MiniSat's.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "command/report.hpp"

namespace adssec {

struct Answer {
  Report::Verdict verdict = Report::unknown;
  // Variables that the member left out are false.
  std::optional<Model> model;
  std::optional<uint64_t> decisions;
  std::optional<uint64_t> conflicts;
};

Answer parse_answer(std::string_view output, std::string_view model_file, uint32_t variables);

}  // namespace adssec
