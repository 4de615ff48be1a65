// The engine as a program: its proof, its counters and its response to a stop.
#pragma once

#include <functional>
#include <string>

#include "command/arguments.hpp"
#include "command/stop.hpp"
#include "programs/solving.hpp"

namespace adssec {

// Ends the search on a signal, or at the time limit.
class StopListener : public Listener {
 public:
  bool interrupted() override { return stop_requested(); }
};

// Writes the engine's clauses to a proof, in the input's numbering.
class ProofWriter : public StopListener {
 public:
  ProofWriter(Proof& proof, const Preprocessed& prepared) : proof_(proof), prepared_(prepared) {}
  void derived(Literals clause, uint32_t) override { restated(clause); }
  void restated(Literals clause) override;
  void deleted(Literals clause) override;

 private:
  const int32_t* renumbered(Literals clause);

  Proof& proof_;
  const Preprocessed& prepared_;
  std::vector<int32_t> buffer_;
};

// A `c` line for the answer. Nothing is printed earlier, as the proof may be on standard output.
void add_comment(const std::string& comment);

// The counters and the `s` line.
void print_result(const Result& result);

// The whole of an exported solver's `main`. The proof is null unless one was asked for.
int competition_main(int argc, char** argv,
                     const std::function<Result(const Formula&, Proof*)>& solve,
                     Interface interface = kInterface);

}  // namespace adssec
