// The exported solver.
#include <optional>

#include "heuristic.hpp"
#include "programs/competition.hpp"

int main(int argc, char** argv) {
  using namespace adssec;
  return competition_main(argc, argv, [](const Formula& input, Proof* proof) {
    const Preprocessed prepared = prepare(input, Evolved::options, proof);
    std::optional<ProofWriter> writer;
    if (proof) writer.emplace(*proof, prepared);
    StopListener stoppable;
    return search(Evolved(), prepared, Budget(), writer ? &*writer : &stoppable);
  });
}
