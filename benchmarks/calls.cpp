// The microseconds of one easy call, as the formula grows and as the calls go on.
//
//   calls VARIABLES CALLS
//
// A call adds a clause under a new selector, is refuted by propagation, and retires the selector.
// It prints the mean of the first and the last 50,000 calls.
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <initializer_list>
#include <random>

#include "ipasir.h"

int main(int, char** argv) {
  constexpr int kTimed = 50'000;
  const int variables = std::atoi(argv[1]), calls = std::atoi(argv[2]);
  void* const solver = ipasir_init();
  const auto add = [&](std::initializer_list<int> clause) {
    for (const int literal : clause) ipasir_add(solver, literal);
    ipasir_add(solver, 0);
  };
  for (int v = 1; v + 4 <= variables; v += 5) {
    add({-v, v + 1}), add({-(v + 1), v + 2}), add({v, v + 3, v + 4});
  }
  if (ipasir_solve(solver) != 10) return 1;
  std::minstd_rand random(1);
  std::clock_t start = std::clock();
  for (int call = 1; call <= calls; call++) {
    // The same thousand chains in every formula, so that the call's own work is the same.
    const int v = 1 + 5 * int(random() % 1000), selector = variables + call;
    add({-selector, v});
    ipasir_assume(solver, selector);
    ipasir_assume(solver, -(v + 2));
    if (ipasir_solve(solver) != 20) return 1;
    add({-selector});
    if (call == kTimed || call == calls) {
      std::printf("%.2f\n", 1e6 * double(std::clock() - start) / CLOCKS_PER_SEC / kTimed);
    }
    if (call == calls - kTimed) start = std::clock();
  }
}
