// The exported solver's main, with the heuristic loaded from the plug-in that HEURISTIC names.
// One build with sanitizers and assertions then serves any number of heuristics.
#include <dlfcn.h>

#include <cstdlib>
#include <optional>

#include "programs/competition.hpp"

int main(int argc, char** argv) {
  using namespace adssec;
  void* plugin = dlopen(std::getenv("HEURISTIC"), RTLD_NOW);
  const auto& heuristic = *static_cast<const LoadedHeuristic*>(dlsym(plugin, "adssec_heuristic"));
  return competition_main(argc, argv, [&](const Formula& input, Proof* proof) {
    const Preprocessed prepared = prepare(input, heuristic.options, proof);
    std::optional<ProofWriter> writer;
    if (proof) writer.emplace(*proof, prepared);
    return search(heuristic, prepared, Budget(), writer ? &*writer : nullptr);
  });
}
