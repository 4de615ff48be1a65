// What every technique works on: the clauses, the assignment and the order of the variables.
// Each group of methods is defined in the file named beside it.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "engine/clause.hpp"
#include "engine/heuristic.hpp"
#include "engine/marks.hpp"
#include "engine/order.hpp"
#include "engine/tables.hpp"
#include "engine/terminals.hpp"
#include "engine/watches.hpp"
#include "formula/ledger.hpp"
#include "formula/random.hpp"

namespace adssec {

struct Assignment {
  uint32_t level;
  uint32_t position;
  Reason reason;
};

struct Level {
  uint32_t trail_start = 0;
  // The earliest trail position of this level in the clause being learnt.
  uint32_t earliest = UINT32_MAX;
  uint32_t stamp = 0;
};

template <class Heuristic>
struct Core {
  Core(const Heuristic& heuristic, Ledger&& ledger)
      : heuristic(heuristic), ledger(std::move(ledger)), random(heuristic.options.seed) {}

  const Options& options() const { return heuristic.options; }
  Work& work() { return ledger.work; }
  uint64_t effort() const { return ledger.work.effort(); }
  bool refuted() const { return ledger.refuted(); }
  Truth value(Lit literal) const { return values[literal.code]; }
  bool unassigned(Var variable) const { return value(Lit::of(variable, true)) == kUnassigned; }
  bool complete() const { return assigned > variables; }
  uint32_t level_of(Lit literal) const { return assignments[literal.var()].level; }
  Lit decision(uint32_t at_level) const { return trail[levels[at_level].trail_start]; }
  // Times are stored in 32 bits and only ever subtracted, so wrapping does no harm.
  uint32_t now() const { return uint32_t(counters.conflicts); }

  // store.hpp
  void keep_tables();
  void fit_variables();
  void clear();
  void load(const Clauses& irredundant);
  void attach_original(Literals clause);
  Reason attach(Literals clause, bool learnt, uint32_t glue);
  void attach_at_any_level(std::vector<Lit>& literals, bool learnt, uint32_t glue);
  void watch(ClauseRef ref);
  bool is_reason(ClauseRef ref);
  template <class Visit>
  void for_each_short(Visit visit);
  template <class Visit>
  void for_each_clause(Visit visit);

  // trail.hpp
  void assign(Lit literal, Reason reason);
  void open_level();
  void decide(Lit literal);
  void backtrack(uint32_t to_level, bool save_phases = true);
  Literals antecedents(Var variable);
  Literals conflicting();
  uint32_t glue_of(Literals literals);
  void collect_decisions(Literals falsified, std::vector<Lit>& decisions);

  // chronological.hpp
  bool scrambled() const;
  uint32_t highest_level(Literals literals) const;
  size_t keep_lower_levels(size_t start, uint32_t to_level);

  // propagate.hpp
  void imply(Lit literal, Reason reason);
  bool propagate();
  bool propagate_short(Lit falsified);
  bool propagate_long(Lit falsified);
  bool propagate_root();
  void learn_unit(Lit unit);

  Heuristic heuristic;
  Ledger ledger;
  Counters counters;
  Random random;
  Var variables = 0;
  bool stable = false;

  // Clauses
  Arena arena;
  // Clauses before this point stay put until the next simplification.
  ClauseRef movable = 0;
  Watches watches;
  std::vector<Watch> unblocked;
  uint64_t original_clauses = 0, original_literals = 0, learnt_clauses = 0;
  float clause_increment = 1;

  // The assignment
  std::vector<Truth> values;
  std::vector<Assignment> assignments;
  std::vector<Lit> trail;
  // Wider than anything that propagation stores, so that they can stay in registers.
  size_t assigned = 0, propagated = 0;
  std::vector<Level> levels;
  uint32_t level = 0, level_stamp = 0;
  // The levels that the present call's assumptions take.
  uint32_t assumed = 0;
  // The lowest level after whose decision the trail is out of order.
  uint32_t scrambled_from = UINT32_MAX;
  Reason conflict = Reason::none();
  Lit short_conflict[3] = {};
  std::vector<Truth> saved_phases;

  Tables tables;
  Marks marks;
  Order order;
  Terminals terminals;
};

}  // namespace adssec
