// The installed MiniSat with an evolved score formula. This file defines Solver::analyze, where
// MiniSat bumps scores, and the linker prefers it to the library's. All else is the library's.
#include <minisat/simp/SimpSolver.h>

#include <cstdlib>
#include <stdexcept>
#include <utility>

#include "command/command.hpp"

extern "C" double adssec_formula(double s, double i, double f, double g, double U, double E);
#include "starter/scores.h"

static adssec_state heuristic;

// First-UIP learning (Zhang et al., 2001). Literals are visited and ordered as the library does
// it, since ties in the heap and the choice of watches depend on that.
void Minisat::Solver::analyze(CRef conflict_clause, vec<Lit>& learnt, int& jump_level) {
  adssec_conflict(&heuristic);
  if (adssec_exhausted(&heuristic, decisions)) interrupt();

  int unresolved = 0;
  const auto resolve_with = [&](Clause& clause, int first) {
    if (clause.learnt()) claBumpActivity(clause);
    for (int place = first; place < clause.size(); place++) {
      const Var variable = var(clause[place]);
      if (seen[variable] || level(variable) == 0) continue;
      seen[variable] = 1;
      adssec_bump(&heuristic, &activity[0], nVars(), variable);
      if (order_heap.inHeap(variable)) order_heap.update(variable);
      if (level(variable) == decisionLevel()) {
        unresolved++;
      } else {
        learnt.push(clause[place]);
      }
    }
  };

  learnt.push(lit_Undef);
  resolve_with(ca[conflict_clause], 0);
  for (int place = trail.size() - 1; learnt[0] == lit_Undef; place--) {
    const Var variable = var(trail[place]);
    if (!seen[variable]) continue;
    seen[variable] = 0;
    if (--unresolved == 0) {
      learnt[0] = ~trail[place];
    } else {
      resolve_with(ca[reason(variable)], 1);
    }
  }

  uint32_t levels = 0;
  for (int place = 0; place < learnt.size(); place++) {
    adssec_learnt(&heuristic, var(learnt[place]));
    if (place > 0) levels |= abstractLevel(var(learnt[place]));
  }
  // The library's redundancy test adds the variables that it marks to this list.
  learnt.copyTo(analyze_toclear);
  int size = 1, deepest = 1;
  jump_level = 0;
  for (int place = 1; place < learnt.size(); place++) {
    const Lit literal = learnt[place];
    if (reason(var(literal)) != CRef_Undef && litRedundant(literal, levels)) {
      adssec_removed(&heuristic, var(literal));
      continue;
    }
    if (level(var(literal)) > jump_level) {
      jump_level = level(var(literal));
      deepest = size;
    }
    learnt[size++] = literal;
  }
  max_literals += learnt.size();
  tot_literals += size;
  learnt.shrink(learnt.size() - size);
  if (size > 1) std::swap(learnt[1], learnt[deepest]);
  while (analyze_toclear.size() > 0) {
    seen[var(analyze_toclear.last())] = 0;
    analyze_toclear.pop();
  }
}

namespace {

using namespace Minisat;

// Variables are created as they first appear, as the minisat program does.
void load(SimpSolver& solver, const adssec::Formula& formula) {
  vec<Lit> clause;
  for (const int32_t literal : formula.literals) {
    if (literal == 0) {
      solver.addClause_(clause);
      clause.clear();
      if (adssec::stop_requested()) return;
      continue;
    }
    while (solver.nVars() < std::abs(literal)) solver.newVar();
    clause.push(mkLit(std::abs(literal) - 1, literal < 0));
  }
}

lbool search(SimpSolver& solver, const adssec::Formula& formula) try {
  load(solver, formula);
  // Only a part of the formula may have been loaded.
  if (adssec::stop_requested()) return l_Undef;
  return solver.eliminate(true) ? solver.solveLimited(vec<Lit>()) : l_False;
} catch (const OutOfMemoryException&) {
  throw std::bad_alloc();
}

adssec::Report solve(const adssec::Formula& formula, const adssec::Arguments&) {
  adssec_init(&heuristic);
  static SimpSolver solver;
  adssec::on_stop([] { solver.interrupt(); });
  const lbool answer = search(solver, formula);
  if (solver.conflicts > heuristic.i + 1) {
    throw std::runtime_error(
        "this build of MiniSat keeps its own conflict analysis; "
        "install its static library, libminisat.a");
  }
  adssec::Report report;
  report.counters = {{"decisions", solver.decisions},
                     {"conflicts", solver.conflicts},
                     {"conflict_literals", solver.tot_literals}};
  if (answer == l_False) report.verdict = adssec::Report::unsatisfiable;
  if (answer != l_True) return report;
  report.verdict = adssec::Report::satisfiable;
  adssec::Model& model = report.model.emplace(formula.variables + 1, -1);
  for (Var variable = 0; variable < solver.nVars(); variable++) {
    if (solver.modelValue(variable) == l_True) model[variable + 1] = 1;
  }
  return report;
}

}  // namespace

int main(int count, char** words) {
  return adssec::run_program(count, words,
                             {adssec::kInterface,
                              {"decisions", "conflicts", "conflict_literals"},
                              "",
                              "MiniSat writes no proofs; export a built-in solver to get one, or "
                              "export with --as-minisat to get MiniSat's result file",
                              solve});
}
