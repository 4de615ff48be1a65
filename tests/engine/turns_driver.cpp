// Solves a formula in short calls, which end by their budget or by the listener's interruption.
//
//   turns_driver PLUGIN.so (budget|listener) TICKS < clauses
//
// It prints the answer, the calls, the ticks, and the most ticks by which a call overran.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <string>

#include "engine/solver.hpp"
#include "programs/loading.hpp"

using namespace adssec;

struct Alarm : Listener {
  bool interrupted() override { return rings(); }
  std::function<bool()> rings = [] { return false; };
};

int main(int, char** argv) {
  Alarm alarm;
  Ledger ledger(&alarm);
  Clauses clauses;
  std::vector<Lit> clause;
  for (int literal; std::scanf("%d", &literal) == 1;) {
    while (ledger.variables() < Var(std::abs(literal))) ledger.join(ledger.variables() + 1);
    literal ? clause.push_back(Lit::from_dimacs(literal))
            : clauses.add(span_of(std::exchange(clause, {})));
  }
  Solver<LoadedHeuristic> solver(load_heuristic(argv[1]), std::move(ledger), clauses);

  const bool by_budget = std::string(argv[2]) == "budget";
  unsigned long long calls = 0, end = 0, ticks = 0, overrun = 0;
  if (!by_budget) alarm.rings = [&] { return solver.work().ticks() > end; };
  Answer answer = Answer::unknown;
  for (; answer == Answer::unknown && ticks < 2'000'000'000; calls++) {
    end = ticks + std::stoull(argv[3]);
    answer = solver.solve({UINT64_MAX, by_budget ? end : UINT64_MAX});
    ticks = solver.work().ticks();
    // The first calls load the clauses.
    if (calls > 10 && ticks > end) overrun = std::max(overrun, ticks - end);
  }
  std::printf("%d %llu %llu %llu\n", int(answer), calls, ticks, overrun);
}
