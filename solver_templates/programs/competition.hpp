// The engine as a program: its proof, its counters and its response to a stop.
#pragma once

#include <functional>
#include <string>

#include "command/arguments.hpp"
#include "command/stop.hpp"
#include "formula/listener.hpp"
#include "programs/result.hpp"

namespace adssec {

// A `c` line for the answer. Nothing is printed earlier, as the proof may be on standard output.
void add_comment(const std::string& comment);

// The counters and the `s` line.
void print_result(const Result& result);

// The whole of an exported solver's `main`. The listener writes the proof, if one was asked for,
// and interrupts on a signal or at the time limit.
int competition_main(int argc, char** argv,
                     const std::function<Result(const Formula&, Listener&)>& solve,
                     Interface interface = kInterface);

}  // namespace adssec
