// The `main` that all exported solvers share: arguments, input, stops, checks and the answer.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "command/arguments.hpp"
#include "command/report.hpp"
#include "command/stop.hpp"

namespace adssec {

struct Program {
  Interface interface;
  // The counters that it reports, which are all 0 if it is stopped while reading.
  std::vector<std::string> counters;
  // It follows the usage in `--help`.
  std::string description;
  // Why it cannot write a proof; empty if it can.
  std::string proof_refusal;
  // Writes the proof that the arguments ask for, and gives up soon after `stop_requested()`.
  std::function<Report(const Formula&, const Arguments&)> solve;
};

// Returns the exit status, and turns every exception into one line on stderr.
int run_program(int argc, char** argv, const Program& program);

}  // namespace adssec
