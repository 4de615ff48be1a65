// What a store has learnt, as the solver sees it.
// This file includes no library, so that a model compiles in milliseconds.
#pragma once

#include "engine/heuristic.hpp"
#include "engine/progress.hpp"

namespace adssec {

// The static features: what a formula looks like before preprocessing.
struct Shape {
  double variables, clauses, clauses_per_variable, mean_size, longest;
  // Shares of the clauses.
  double units, binary, ternary, horn, all_negative;
  // The share of the literals that are positive, and how far a variable leans to one sign.
  double positive, imbalance;
  // The deviation and the maximum of the variables' occurrences, over their mean.
  double degree_spread, top_degree;
  // How far apart a clause's variables are numbered, as a share of all, on average.
  double span;
  // 1 if a proof is wanted, which some techniques cannot write.
  double proof;

  template <class Visit>
  void for_each(Visit visit) const {
    visit("variables", variables);
    visit("clauses", clauses);
    visit("clauses_per_variable", clauses_per_variable);
    visit("mean_size", mean_size);
    visit("longest", longest);
    visit("units", units);
    visit("binary", binary);
    visit("ternary", ternary);
    visit("horn", horn);
    visit("all_negative", all_negative);
    visit("positive", positive);
    visit("imbalance", imbalance);
    visit("degree_spread", degree_spread);
    visit("top_degree", top_degree);
    visit("span", span);
    visit("proof", proof);
  }
};

struct Features : Shape, Progress {};

struct Candidate {
  const char* name;
  LoadedHeuristic heuristic;
  // The millions of ticks after which a search that it began gives way; 0 is never.
  double patience;
};

// Choices are places in `candidates`, where the stock solver is the first.
struct Policy {
  const Candidate* candidates;
  int (*first)(const Shape&);
  // Null if the first choice always stands.
  int (*next)(int current, const Features&);
};

}  // namespace adssec
