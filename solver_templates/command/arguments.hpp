// The command line of every exported solver.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace adssec {

struct Interface {
  // MiniSat's arguments and output, in place of the SAT Competition's.
  bool minisat;
  // It ends the help, and tells `adssec export` not to embed a program that cannot write proofs.
  const char* mark;
};

// Only the file that holds `main` needs the macro.
#ifdef ADSSEC_MINISAT
[[gnu::used]] constexpr char kMinisatMark[] = "adssec-minisat-interface\n";
constexpr Interface kInterface{true, kMinisatMark};
#else
constexpr Interface kInterface{false, ""};
#endif

struct Arguments {
  // "-" is standard input.
  std::string formula = "-";
  // The second path is the one or the other, by the interface.
  std::optional<std::string> proof, result;
  bool accept_truncated = false;
  bool binary_proof = false;
  bool quiet = false;
  bool print_model = true;
  bool help = false;
  bool version = false;
  // 0 is no limit.
  double wall_seconds = 0;
  uint64_t cpu_seconds = 0;
  uint64_t megabytes = 0;
};

// Throws std::runtime_error for a word that it does not know.
Arguments parse_arguments(int argc, char** argv, Interface interface);

std::string usage(Interface interface, bool writes_proofs);

}  // namespace adssec
