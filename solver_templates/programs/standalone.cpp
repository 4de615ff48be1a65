// The exported solver.
#include "heuristic.hpp"
#include "programs/competition.hpp"
#include "programs/solving.hpp"

int main(int argc, char** argv) {
  using namespace adssec;
  return competition_main(argc, argv, [](const Formula& input, Listener& listener) {
    return search(Evolved(), preprocess(input, Evolved::options, &listener));
  });
}
