// From a formula to an answer: the steps that training and exported solvers must share exactly.
#pragma once

#include <utility>

#include "engine/solver.hpp"
#include "programs/result.hpp"

namespace adssec {

template <class Heuristic>
Result result_of(Solver<Heuristic>& solver, Budget budget) {
  const Answer answer = solver.solve(budget);
  const bool satisfiable = answer == Answer::satisfiable;
  return {answer, solver.counters(), solver.work(), satisfiable ? solver.model() : Model()};
}

template <class Heuristic>
Result search(const Heuristic& heuristic, Preprocessed prepared, Budget budget = {}) {
  Solver<Heuristic> solver(heuristic, std::move(prepared.ledger), prepared.clauses,
                           prepared.traits);
  prepared.clauses = {};
  prepared.traits = {};
  return result_of(solver, budget);
}

}  // namespace adssec
