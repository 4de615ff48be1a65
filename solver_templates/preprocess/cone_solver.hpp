// A small CDCL solver for questions about two gates of a circuit. It assigns only variables that
// those gates depend on, and tries the nearest few first, so a local question gets a quick answer.
#pragma once

#include <vector>

#include "formula/heap.hpp"
#include "preprocess/database.hpp"

namespace adssec::preprocessing {

class ConeSolver {
 public:
  explicit ConeSolver(Database& database);

  // The gate's inputs must have been defined, if they are gates. Its clauses must follow from the
  // proof by unit propagation.
  void define(Var output, const Clauses& clauses);
  // For a gate that no later one reads.
  void undefine(Var output);
  void fix(Lit unit);

  // Can both be true? If not, the proof gets that as a clause; `second` may be kTrue.
  Answer solve(Lit first, Lit second, uint32_t conflicts);
  // After a satisfiable answer: the values in the two cones.
  Literals model() const { return span_of(model_); }

  // Takes from the proof all that it has added but the answers.
  void retract();

 private:
  // A clause is a word with its size and these flags, and then its literals.
  static constexpr uint32_t kDropped = 1, kAnswer = 2, kFlagBits = 2;
  static constexpr ClauseRef kNone = UINT32_MAX;

  struct Watcher {
    Lit blocker;
    ClauseRef clause;
  };

  struct Node {
    ClauseRef reason = kNone;
    uint32_t level = 0;
    // The last attempt in whose cone it was.
    uint32_t reached = 0;
    double activity = 0;
    bool phase = false, seen = false;
    // Its definition in the arena, and its inputs in `inputs_`.
    ClauseRef first_clause = 0, last_clause = 0;
    uint32_t first_input = 0, last_input = 0;
  };

  Span<Lit> literals(ClauseRef clause) {
    return {&arena_[clause + 1], arena_[clause].code >> kFlagBits};
  }
  ClauseRef next(ClauseRef clause) { return clause + 1 + uint32_t(literals(clause).size); }
  Truth value(Lit literal) const { return values_[literal.code]; }

  ClauseRef store(Literals clause, uint32_t flags);
  void add_at_root(Literals clause, uint32_t flags);
  void drop(ClauseRef clause);
  void forget_old_clauses();
  void assign(Lit literal, ClauseRef reason);
  void backtrack(size_t level);
  ClauseRef propagate();
  void learn(ClauseRef conflict);
  bool mark_cone(Literals roots, size_t most);
  Var next_decision();
  Answer search(Literals assumptions, uint32_t conflicts);
  Answer attempt(Literals assumptions, size_t variables, uint32_t conflicts);

  Database& database_;
  std::vector<Lit> arena_;
  std::vector<ClauseRef> learnt_clauses_;
  std::vector<std::vector<Watcher>> watchers_;
  std::vector<Node> nodes_;
  std::vector<Var> inputs_, cone_;
  std::vector<Truth> values_;
  std::vector<Lit> trail_, model_, clause_, seen_;
  std::vector<size_t> level_starts_;
  size_t propagated_ = 0;
  Heap heap_;
  uint32_t attempt_ = 1;
  double increment_ = 1;
};

}  // namespace adssec::preprocessing
