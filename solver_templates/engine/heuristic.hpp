// What a heuristic's formulas see, and what the engine knows of a heuristic.
// adssec/heuristics/primitives.py explains each terminal.
#pragma once

#include "formula/arithmetic.h"
#include "formula/options.hpp"
#include "formula/traits.hpp"

namespace adssec {

struct ScoreInputs {
  unsigned long long conflicts;
  double s, i, f, g, U, E, level, depth, size, glue, age, span, hits, pos, neg, stable;
  const Traits* traits;

  double halved(unsigned period) const { return conflicts % period == 0 ? s / 2 : s; }
};

struct InitialInputs {
  double pos, neg, weight, index;
  const Traits* traits;
};

struct BoostInputs {
  const Traits* traits;
};
using ProtectInputs = BoostInputs;
using PriorityInputs = BoostInputs;

struct RestartInputs {
  double due, since, i, fast, slow, depth, trail, stable;
};

struct KeepInputs {
  double size, glue, activity, age, stable;
  // The means over the clause's variables.
  const Traits* traits;
};

struct PhaseInputs {
  double saved, pos, neg, stable;
  const Traits* traits;
};

struct FlipInputs {
  double breaks, makes, age, size;
};

// The state that the formulas read. The engine keeps no other. primitives.py says which
// terminals need which.
struct Needs {
  bool increment, activity, learnt_counts, bump_times, assignment_times, occurrences;
  bool makes, flip_times;
  bool shapes, gates, choices, parities, distances, steps, clause_traits;
  // These slots hold more than their default.
  bool boost, protect, priority;

  constexpr unsigned trait_groups() const {
    return shapes * kShapes | gates * kGates | choices * kChoices | parities * kParities |
           distances * kDistances | steps * kSteps;
  }
};

// Ticks for one evaluation of each formula.
struct Costs {
  unsigned score, initial, restart, keep, phase, flip, boost, protect, priority;
};

// A heuristic as a shared library hands it to the trainer. An exported heuristic has the same
// members, but static and constant, so that the compiler drops whatever it does not use.
struct LoadedHeuristic {
  Options options;
  Needs needs;
  Costs costs;
  double (*score)(const ScoreInputs&);
  double (*initial)(const InitialInputs&);
  double (*restart)(const RestartInputs&);
  double (*keep)(const KeepInputs&);
  double (*phase)(const PhaseInputs&);
  double (*flip)(const FlipInputs&);
  double (*boost)(const BoostInputs&);
  double (*protect)(const ProtectInputs&);
  double (*priority)(const PriorityInputs&);
};

template <class Heuristic>
constexpr LoadedHeuristic as_loaded() {
  return {Heuristic::options, Heuristic::needs,   Heuristic::costs,   Heuristic::score,
          Heuristic::initial, Heuristic::restart, Heuristic::keep,    Heuristic::phase,
          Heuristic::flip,    Heuristic::boost,   Heuristic::protect, Heuristic::priority};
}

}  // namespace adssec
