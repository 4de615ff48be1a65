// How a search is going, as a model sees it at a restart. Each figure changes slowly: one that
// jumps from restart to restart would sooner or later pass any threshold.
// This file includes nothing, so that a model compiles in milliseconds.
#pragma once

namespace adssec {

struct Progress {
  double conflicts;
  // Of the learnt clauses, on average.
  double glue, learnt_size;
  double decisions_per_conflict, propagations_per_conflict;
  // What simplification and the units have left of the formula.
  double open_variables, open_clauses;

  template <class Visit>
  void for_each(Visit visit) const {
    visit("conflicts", conflicts);
    visit("glue", glue);
    visit("learnt_size", learnt_size);
    visit("decisions_per_conflict", decisions_per_conflict);
    visit("propagations_per_conflict", propagations_per_conflict);
    visit("open_variables", open_variables);
    visit("open_clauses", open_clauses);
  }
};

}  // namespace adssec
