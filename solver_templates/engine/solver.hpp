// The CDCL engine's state. Each group of methods is defined in the file named beside it;
// include engine.hpp to get them all.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/clause.hpp"
#include "engine/counters.hpp"
#include "engine/heap.hpp"
#include "engine/heuristic.hpp"
#include "engine/listener.hpp"
#include "engine/random.hpp"
#include "engine/restart_schedule.hpp"
#include "engine/watches.hpp"
#include "formula/formula.hpp"

namespace adssec {

template <class Heuristic>
class Solver {
 public:
  // load.hpp
  explicit Solver(const Heuristic& heuristic, Listener* listener = nullptr);
  // For an empty solver, and a formula as the preprocessor leaves it.
  void load(const Formula& formula);
  // Any clause, also between solves.
  void add_clause(std::vector<Lit> clause);
  void grow_to(Var variables);

  // search.hpp
  Answer solve(const Budget& budget = {}, const std::vector<Lit>& assumptions = {});
  Model model() const;
  Counters counters() const;
  Work work() const;
  // After an unsatisfiable solve: the assumptions that the refutation used.
  const std::vector<Lit>& failed_assumptions() const { return failed_; }

 private:
  // Up to this many variables, a scan at each decision is cheaper than keeping the heap.
  static constexpr Var kScanLimit = 300;

  // From kInClause on, a variable follows from the clause being learnt.
  enum Mark : uint8_t { kUnmarked, kSeen, kPoisoned, kInClause, kRemovable, kFixed };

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

  struct LearntCount {
    uint32_t stood = 0, removed = 0;
  };

  struct AssignmentTime {
    uint32_t conflict = 0, hits = 0;
  };

  const Options& options() const { return heuristic_.options; }
  Truth value(Lit literal) const { return values_[literal.code]; }
  uint32_t level_of(Lit literal) const { return assignments_[literal.var()].level; }
  // Times are stored in 32 bits and only ever subtracted, so wrapping does no harm.
  uint32_t now() const { return uint32_t(counters_.conflicts); }

  // load.hpp
  void attach_original(Literals clause);
  Reason attach(Literals clause, bool learnt, uint32_t glue);
  void watch(ClauseRef ref);
  void derive(Literals clause, uint32_t glue);
  void refute();

  // trail.hpp
  void assign(Lit literal, Reason reason);
  void open_level();
  void backtrack(uint32_t level, bool save_phases = true);
  Literals antecedents(Var variable);

  // propagate.hpp
  bool propagate();
  bool propagate_short(Lit falsified);
  bool propagate_long(Lit falsified);
  bool propagate_root();

  // analyze.hpp
  void learn_from_conflict();
  void find_first_uip();
  uint32_t resolve(Literals literals, Reason reason, uint32_t size);
  void touch(Clause& clause);
  uint32_t glue_of(Literals literals);
  void clear_marks();
  void collect_decisions(Literals falsified, std::vector<Lit>& decisions);

  // minimize.hpp
  void minimize();
  bool implied(Var variable, int depth);
  void minimize_with_binaries();

  // shrink.hpp
  void shrink();
  Lit level_uip(Literals block);

  // score.hpp
  void set_initial_scores();
  void bump(Var variable, uint32_t size, uint32_t glue);
  void rescale();
  void stamp_assignments();
  void bump_glue_reasons(uint32_t glue);
  void bump_reason_side();
  void decay();

  // decide.hpp
  Var best_variable();
  bool pick_phase(Var variable);
  void decide();
  bool assume(Lit assumption);

  // restart.hpp
  bool restarting();
  void restart();
  bool switching_mode() const;
  void switch_mode();

  // rephase.hpp
  bool using_targets() const;
  void remember_target();
  bool rephasing() const;
  void rephase();
  void walk();

  // reduce.hpp
  bool reducing();
  void reduce();
  bool is_reason(ClauseRef ref);

  // collect.hpp
  void collect();
  bool simplifying() const;
  void simplify();
  void simplify_short(Lit literal);

  // vivify.hpp
  void vivify();
  void vivify_clause(ClauseRef ref, const std::vector<Lit>& ordered);

  // import.hpp
  void import_clauses();
  void import_clause(ForeignClause& clause);

  // search.hpp
  void maintain();
  void charge_for_memory();

  const Heuristic heuristic_;
  Listener* const listener_;
  Var variables_ = 0;
  bool refuted_ = false;
  Counters counters_;
  Work work_;
  uint64_t charged_accesses_ = 0;
  Random random_;

  // Clauses
  Arena arena_;
  // Clauses before this point stay put until the next simplification.
  ClauseRef movable_ = 0;
  Watches watches_;
  std::vector<Watch> unblocked_;
  uint64_t original_clauses_ = 0, original_literals_ = 0, learnt_clauses_ = 0;

  // The assignment
  std::vector<Truth> values_;
  std::vector<Assignment> assignments_;
  std::vector<Lit> trail_;
  // Wider than anything that propagation stores, so that they can stay in registers.
  size_t assigned_ = 0, propagated_ = 0;
  std::vector<Level> levels_;
  uint32_t level_ = 0;
  std::vector<Lit> failed_;

  // Conflict analysis
  Reason conflict_ = Reason::none();
  Lit short_conflict_[3] = {};
  std::vector<Mark> marks_;
  std::vector<Lit> marked_;
  size_t marked_size_ = 0;
  std::vector<Lit> learnt_;
  std::vector<bool> open_;
  std::vector<Var> opened_;
  uint32_t level_stamp_ = 0;

  // Scores
  std::vector<double> scores_;
  Heap heap_;
  Var scored_variables_ = 0;
  double increment_ = 1, decay_;
  MovingAverage decisions_per_conflict_{1000};
  uint64_t decisions_at_conflict_ = 0;

  // State that only some formulas need
  std::vector<LearntCount> learnt_counts_;
  std::vector<uint32_t> bump_times_;
  std::vector<AssignmentTime> assignment_times_;
  size_t stamped_ = 0;
  std::vector<uint32_t> occurrences_;
  std::vector<double> weights_;

  // Phases
  std::vector<Truth> saved_, target_, best_;
  std::vector<int64_t> learnt_balance_;
  size_t target_size_ = 0, best_size_ = 0;
  uint64_t rephases_ = 0, next_rephase_, effort_at_walk_ = 0;

  // Restarts and modes
  RestartSchedule schedule_;
  bool stable_ = false;
  uint64_t mode_switches_ = 0, next_mode_switch_;

  // Upkeep
  float clause_increment_ = 1;
  uint64_t reductions_ = 0, next_reduction_;
  uint32_t last_reduction_ = 0, reduction_before_last_ = 0;
  double store_factor_ = 1, store_step_ = 100, next_store_growth_ = 100;
  size_t fixed_at_simplify_ = 1;
  uint64_t effort_at_simplify_ = 0, effort_at_vivify_ = 0;
};

}  // namespace adssec
