// Running the members, each in a thread, until one of them has the answer.
#pragma once

#include <exception>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "parallel/port.hpp"
#include "programs/competition.hpp"
#include "programs/solving.hpp"

namespace adssec {

using Search = Result (*)(const Preprocessed&, Port&);

struct MemberRun {
  Result result;
  uint64_t received = 0;
  std::exception_ptr error;
};

inline std::vector<MemberRun> run_members(const std::vector<Search>& searches,
                                          const Preprocessed& prepared, Exchange& exchange) {
  std::vector<MemberRun> runs(searches.size());
  const auto run = [&](size_t member) {
    exchange.rota.enter(member);
    try {
      Port port(exchange, member);
      // Loading the clauses for nothing would hold up the answer.
      const bool too_late = exchange.rota.crowded && port.interrupted();
      if (!too_late) runs[member].result = searches[member](prepared, port);
      runs[member].received = port.received();
    } catch (...) {
      runs[member].error = std::current_exception();
    }
    exchange.stop();
    exchange.rota.leave(member);
  };

  std::vector<std::thread> threads;
  try {
    for (size_t member = 1; member < searches.size(); member++) threads.emplace_back(run, member);
  } catch (const std::exception& error) {
    exchange.stop();
    // Nobody must wait for the core of a member that never runs.
    for (size_t member = threads.size() + 1; member < searches.size(); member++) {
      exchange.rota.leave(member);
    }
    exchange.rota.leave(0);
    for (std::thread& thread : threads) thread.join();
    throw std::runtime_error("cannot start " + std::to_string(searches.size()) + " threads (" +
                             error.what() + "); raise the limits on memory and processes");
  }
  run(0);
  for (std::thread& thread : threads) thread.join();
  // Even beside an answer, since the error may have left a gap in the proof.
  for (const MemberRun& finished : runs) {
    if (finished.error) std::rethrow_exception(finished.error);
  }
  return runs;
}

inline Result combined(const std::vector<MemberRun>& runs, uint64_t preparation_ticks) {
  Result total;
  total.counters.ticks = preparation_ticks;
  for (const MemberRun& run : runs) {
    total.counters += run.result.counters;
    if (total.answer != Answer::unknown) continue;
    total.answer = run.result.answer;
    total.model = run.result.model;
  }
  return total;
}

inline void report_members(const std::vector<MemberRun>& runs) {
  for (size_t member = 0; member < runs.size(); member++) {
    const MemberRun& run = runs[member];
    add_comment("member " + std::to_string(member) + " met " +
                std::to_string(run.result.counters.conflicts) + " conflicts, received " +
                std::to_string(run.received) + " clauses and " +
                (run.result.answer == Answer::unknown ? "was stopped" : "answered"));
  }
}

template <class Heuristic>
Result search_as(const Preprocessed& prepared, Port& port) {
  // Each member goes on simplifying by itself, so it has a ledger of its own.
  Ledger ledger(&port);
  while (ledger.variables() < prepared.ledger.variables()) ledger.join(ledger.variables() + 1);
  for (Var variable = 1; variable <= ledger.variables(); variable++) {
    ledger.set_state(variable, prepared.ledger.state(variable));
  }
  if (prepared.ledger.refuted()) ledger.refute();
  Solver<Heuristic> solver(Heuristic(), std::move(ledger), prepared.clauses, prepared.traits);
  port.set_clock([&solver] { return solver.counters().ticks; });
  return result_of(solver, Budget());
}

template <class First, class... Others>
struct Portfolio {
  static Result solve(const Formula& input, Listener& listener, Teamwork teamwork) {
    const std::vector<Search> searches{search_as<First>, search_as<Others>...};
    Preprocessed prepared =
        prepare(input, First(), &listener, (0u | ... | Others::needs.trait_groups()));
    Ledger& ledger = prepared.ledger;
    Exchange exchange(teamwork, searches.size(), ledger.variables(),
                      ledger.proving() ? &ledger : nullptr);
    const std::vector<MemberRun> runs = run_members(searches, prepared, exchange);
    report_members(runs);
    Result result = combined(runs, ledger.work.ticks());
    if (result.answer == Answer::satisfiable) result.model = ledger.extend(result.model);
    return result;
  }
};

}  // namespace adssec
