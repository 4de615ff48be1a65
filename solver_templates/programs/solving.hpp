// From a formula to an answer: the steps that training and exported solvers must share exactly.
#pragma once

#include "engine/engine.hpp"
#include "preprocess/preprocess.hpp"

namespace adssec {

struct Result {
  Answer answer = Answer::unknown;
  Counters counters;
  Work work;
  // For the input formula.
  Model model;
};

inline Preprocessed prepare(const Formula& input, const Options& options, Proof* proof) {
  PreprocessOptions chosen;
  chosen.subsume = options.preprocess && options.subsume;
  chosen.eliminate = options.preprocess && options.eliminate;
  chosen.growth = options.growth;
  chosen.gates = options.gates;
  chosen.resolvent_size = options.resolvent_size;
  chosen.effort = options.preprocess_effort;
  Preprocessed prepared = preprocess(input, chosen, proof);
  // Reading the file is part of the cost too.
  prepared.ticks += 10 * input.literals.size();
  return prepared;
}

template <class Heuristic>
Result search(const Heuristic& heuristic, const Preprocessed& prepared, Budget budget,
              Listener* listener) {
  Result result;
  if (prepared.unsatisfiable) {
    result.answer = Answer::unsatisfiable;
  } else {
    if (budget.ticks != UINT64_MAX) budget.ticks -= std::min(budget.ticks, prepared.ticks);
    Solver<Heuristic> solver(heuristic, listener);
    solver.load(prepared.formula);
    result.answer = solver.solve(budget);
    result.counters = solver.counters();
    result.work = solver.work();
    if (result.answer == Answer::satisfiable) result.model = extend_model(prepared, solver.model());
  }
  result.counters.ticks += prepared.ticks;
  return result;
}

}  // namespace adssec
