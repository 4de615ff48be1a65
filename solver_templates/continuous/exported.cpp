// The solver that `adssec export` makes of a store.
#include "continuous/following.hpp"
#include "heuristic.hpp"

int main(int argc, char** argv) {
  using namespace adssec;
  return competition_main(argc, argv, [](const Formula& input, Listener& listener) {
    return solve_following(kPolicy, input, listener);
  });
}
