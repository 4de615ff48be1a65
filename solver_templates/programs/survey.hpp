// What the search is told of a formula before it starts: lines of `found EVENT COUNT`, one line
// `traits NAME...`, and for a sample of the variables `variable KEPT VALUE...`.
#pragma once

#include <algorithm>
#include <cstdio>
#include <string>
#include <vector>

#include "engine/domains.hpp"
#include "engine/solver.hpp"
#include "formula/random.hpp"
#include "preprocess/preprocess.hpp"
#include "preprocess/traits.hpp"

namespace adssec {

inline void count_domains(const Formula& input, const LoadedHeuristic& heuristic,
                          Listener& listener) {
  Options none;
  none.preprocess = false;
  Preprocessed plain = preprocess(input, none.effective(), &listener);
  if (plain.ledger.refuted()) return;
  Core<LoadedHeuristic> core(heuristic, std::move(plain.ledger));
  core.keep_tables();
  core.clear();
  core.load(plain.clauses);
  DomainFinder(core, plain.clauses).run();
}

// The heuristic switches on the passes whose findings are wanted.
inline void print_survey(const Formula& input, const LoadedHeuristic& heuristic) {
  constexpr uint32_t kSample = 600;
  Statistics statistics;
  Listener listener;
  listener.statistics = &statistics;
  preprocess(input, heuristic.options, &listener);
  count_domains(input, heuristic, listener);
  for (const auto& [event, count] : statistics) {
    std::printf("found %s %llu\n", std::string(event).c_str(), (unsigned long long)count);
  }

  Work work;
  const std::vector<Traits> traits = find_traits(input, kAllTraits, work);
  // A lucky model would leave no variable, though the family's harder files keep theirs.
  Options stock;
  stock.lucky = false;
  Preprocessed usual = preprocess(input, stock, nullptr);
  const std::vector<Var>& inner = usual.ledger.inner_variables();
  std::printf("traits");
  Traits().for_each([](const char* name, float) { std::printf(" %s", name); });
  std::printf("\n");
  Random random(1);
  for (Var variable = 1; variable < traits.size(); variable++) {
    if (random.below(input.variables) >= kSample || traits[variable].width == 0) continue;
    std::printf("variable %d", variable < inner.size() && inner[variable] != 0);
    traits[variable].for_each([](const char*, float value) { std::printf(" %.3g", value); });
    std::printf("\n");
  }
}

}  // namespace adssec
