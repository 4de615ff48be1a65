// What came of solving a formula.
#pragma once

#include "formula/counters.hpp"
#include "formula/formula.hpp"

namespace adssec {

struct Result {
  Answer answer = Answer::unknown;
  Counters counters;
  Work work;
  // For the input formula.
  Model model;
};

}  // namespace adssec
