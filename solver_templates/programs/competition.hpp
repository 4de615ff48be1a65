// The SAT Competition's interface: arguments, `s` and `v` lines and exit codes.
#pragma once

#include <functional>

#include "programs/solving.hpp"

namespace adssec {

// Writes the engine's clauses to a proof, in the input's numbering.
class ProofWriter : public Listener {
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

void print_result(const Result& result);

// The whole of an exported solver's `main`. The proof is null unless one was asked for.
int competition_main(int argc, char** argv,
                     const std::function<Result(const Formula&, Proof*)>& solve);

}  // namespace adssec
