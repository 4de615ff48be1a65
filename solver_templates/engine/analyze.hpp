// Conflict analysis: learning the first-UIP clause and jumping back.
#pragma once

#include <algorithm>

#include "engine/solver.hpp"

namespace adssec {

template <class Heuristic>
void Solver<Heuristic>::learn_from_conflict() {
  if (heuristic_.needs.assignment_times) stamp_assignments();
  remember_target();
  find_first_uip();
  minimize();
  const uint32_t glue = glue_of({learnt_.data(), learnt_.size()});
  if (options().minimize_binary && glue <= 6 && learnt_.size() <= 30) minimize_with_binaries();
  if (options().bump_glue_reasons) bump_glue_reasons(glue);
  if (options().bump_reason_side) bump_reason_side();
  clear_marks();

  // The second watch must be the literal that backtracking would free first.
  size_t second = 0;
  uint32_t jump_to = 0;
  for (size_t k = 1; k < learnt_.size(); k++) {
    const uint32_t level = level_of(learnt_[k]);
    second = level > jump_to ? k : second;
    jump_to = std::max(level, jump_to);
  }
  if (second) std::swap(learnt_[1], learnt_[second]);

  const Literals clause{learnt_.data(), learnt_.size()};
  counters_.conflict_literals += clause.size;
  if (options().polarity == Polarity::learnt) {
    for (const Lit literal : clause) learnt_balance_[literal.var()] += literal.positive() ? 1 : -1;
  }
  schedule_.on_conflict(options(), glue, level_ - jump_to, uint32_t(assigned_));
  derive(clause, glue);
  backtrack(jump_to);
  assign(clause[0], attach(clause, true, glue));
  decay();
}

// Leaves the clause in `learnt_`, its asserting literal first.
template <class Heuristic>
void Solver<Heuristic>::find_first_uip() {
  uint32_t open;
  if (conflict_.in_arena()) {
    Clause& clause = arena_[conflict_.ref()];
    open = resolve(clause.literals(), conflict_, clause.size);
  } else {
    open = resolve({short_conflict_, 3}, conflict_, 3);
  }
  const Lit* position = trail_.data() + assigned_;
  while (true) {
    while (marks_[(--position)->var()] == kUnmarked) {
    }
    if (--open == 0) break;
    const Literals literals = antecedents(position->var());
    open += resolve(literals, assignments_[position->var()].reason, uint32_t(literals.size + 1));
  }

  learnt_.resize(marked_size_ + 1);
  learnt_[0] = ~*position;
  size_t size = 1;
  for (size_t k = 0; k < marked_size_; k++) {
    learnt_[size] = marked_[k];
    size += level_of(marked_[k]) != level_;
  }
  learnt_.resize(size);
}

// Marks and bumps the literals that are new. Returns how many of them are on the conflict level.
template <class Heuristic>
inline uint32_t Solver<Heuristic>::resolve(Literals literals, Reason reason, uint32_t size) {
  uint32_t glue;
  if (reason.in_arena()) {
    Clause& clause = arena_[reason.ref()];
    if (clause.learnt) touch(clause);
    glue = clause.glue;
  } else {
    glue = size -= reason.others[1] == kFalse;
  }
  work_.analysed += literals.size;

  Lit* const first = marked_.data() + marked_size_;
  Lit* last = first;
  for (const Lit literal : literals) {
    *last = literal;
    last += marks_[literal.var()] == kUnmarked;
  }
  marked_size_ += last - first;

  uint32_t open = 0;
  for (const Lit* literal = first; literal != last; literal++) {
    marks_[literal->var()] = kSeen;
    open += level_of(*literal) == level_;
    bump(literal->var(), size, glue);
  }
  return open;
}

template <class Heuristic>
inline void Solver<Heuristic>::touch(Clause& clause) {
  clause.activity += clause_increment_;
  clause.last_used = now();
  if (!options().update_glue || int(clause.glue) <= options().core_glue) return;
  const uint32_t glue = glue_of(clause.literals());
  if (glue >= clause.glue) return;
  clause.spared |= glue + 1 < clause.glue && clause.glue <= 30;
  clause.glue = glue;
}

// The number of decision levels among the literals (Audemard and Simon 2009).
template <class Heuristic>
uint32_t Solver<Heuristic>::glue_of(Literals literals) {
  if (++level_stamp_ == 0) {
    for (Level& level : levels_) level.stamp = 0;
    level_stamp_ = 1;
  }
  const uint32_t stamp = level_stamp_;
  uint32_t glue = 0;
  for (const Lit literal : literals) {
    Level& level = levels_[level_of(literal)];
    glue += level.stamp != stamp;
    level.stamp = stamp;
  }
  work_.swept += literals.size;
  return glue;
}

template <class Heuristic>
void Solver<Heuristic>::clear_marks() {
  for (size_t k = 0; k < marked_size_; k++) marks_[marked_[k].var()] = kUnmarked;
  marked_size_ = 0;
}

// Appends, negated, the decisions from which these false literals follow.
template <class Heuristic>
void Solver<Heuristic>::collect_decisions(Literals falsified, std::vector<Lit>& decisions) {
  const auto mark = [&](Literals literals) {
    work_.analysed += literals.size;
    for (const Lit literal : literals) {
      if (marks_[literal.var()] != kUnmarked) continue;
      marks_[literal.var()] = kSeen;
      marked_[marked_size_++] = literal;
    }
  };
  mark(falsified);
  for (size_t k = 0; k < marked_size_; k++) {
    const Var variable = marked_[k].var();
    if (assignments_[variable].reason.is_none()) {
      decisions.push_back(marked_[k]);
    } else {
      mark(antecedents(variable));
    }
  }
  clear_marks();
}

}  // namespace adssec
