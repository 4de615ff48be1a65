// The exported solver.
#include "heuristic.hpp"
#include "programs/competition.hpp"
#include "programs/giving_way.hpp"

int main(int argc, char** argv) {
  using namespace adssec;
  return competition_main(argc, argv, [](const Formula& input, Listener& listener) {
    if constexpr (Evolved::options.give_way) {
      return solve_giving_way(Evolved(), Stock(), input, listener);
    } else {
      return search(Evolved(), prepare(input, Evolved(), &listener));
    }
  });
}
