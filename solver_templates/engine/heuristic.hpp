// What a heuristic's formulas see, and what the engine knows of a heuristic.
// adssec/heuristics/primitives.py explains each terminal.
#pragma once

#include "engine/options.hpp"
#include "formula/arithmetic.h"

namespace adssec {

struct ScoreInputs {
  unsigned long long conflicts;
  double s, i, f, g, U, E, level, depth, size, glue, age, span, hits, pos, neg;

  double halved(unsigned period) const { return conflicts % period == 0 ? s / 2 : s; }
};

struct InitialInputs {
  double pos, neg, weight, index;
};

struct RestartInputs {
  double due, since, i, fast, slow, depth, trail;
};

struct KeepInputs {
  double size, glue, activity, age;
};

struct PhaseInputs {
  double saved, pos, neg;
};

// The state that the formulas read. The engine keeps no other.
struct Needs {
  bool learnt_counts;     // U, E
  bool bump_times;        // age
  bool assignment_times;  // span, hits
  bool occurrences;       // pos, neg, weight
};

// Ticks for one evaluation of each formula.
struct Costs {
  unsigned score, restart, keep, phase;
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
};

}  // namespace adssec
