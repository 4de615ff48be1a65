// Variable scores. The score formula's semantics are in docs/heuristics.md.
#pragma once

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "engine/solver.hpp"

namespace adssec {

constexpr double kRescaleAbove = 1e100, kRescaleBy = 1e-100;

inline double defined(double result, double otherwise) {
  return std::isnan(result) ? otherwise : std::clamp(result, -DBL_MAX, DBL_MAX);
}

// For the variables that have appeared since the last solve.
template <class Heuristic>
void Solver<Heuristic>::set_initial_scores() {
  for (Var variable = scored_variables_ + 1; variable <= variables_; variable++) {
    InitialInputs inputs{};
    inputs.index = double(variable) / variables_;
    if (heuristic_.needs.occurrences) {
      inputs.pos = occurrences_[Lit::of(variable, true).code];
      inputs.neg = occurrences_[Lit::of(variable, false).code];
      inputs.weight = weights_[variable];
    }
    scores_[variable] = defined(heuristic_.initial(inputs), 0);
    if (options().seed != 0) scores_[variable] += 1e-5 * random_.fraction();
  }
  if (variables_ > kScanLimit) {
    const Var first = scored_variables_ > kScanLimit ? scored_variables_ + 1 : 1;
    for (Var variable = first; variable <= variables_; variable++) {
      if (heap_.contains(variable)) {
        heap_.update(variable, scores_[variable]);
      } else {
        heap_.push(variable, scores_[variable]);
      }
    }
  }
  scored_variables_ = variables_;
}

template <class Heuristic>
__attribute__((always_inline)) inline void Solver<Heuristic>::bump(Var variable, uint32_t size,
                                                                   uint32_t glue) {
  ScoreInputs inputs;
  inputs.conflicts = counters_.conflicts;
  inputs.s = scores_[variable];
  inputs.i = double(int64_t(counters_.conflicts));
  inputs.f = decay_;
  inputs.g = increment_;
  inputs.level = assignments_[variable].level;
  inputs.depth = level_;
  inputs.size = size;
  inputs.glue = glue;
  if (heuristic_.needs.learnt_counts) {
    inputs.U = learnt_counts_[variable].stood;
    inputs.E = learnt_counts_[variable].removed;
  }
  if (heuristic_.needs.bump_times) {
    inputs.age = now() - bump_times_[variable];
    bump_times_[variable] = now();
  }
  if (heuristic_.needs.assignment_times) {
    inputs.span = now() - assignment_times_[variable].conflict;
    inputs.hits = ++assignment_times_[variable].hits;
  }
  if (heuristic_.needs.occurrences) {
    inputs.pos = occurrences_[Lit::of(variable, true).code];
    inputs.neg = occurrences_[Lit::of(variable, false).code];
  }
  work_.bumps++;

  double score = heuristic_.score(inputs);
  const bool ordinary = std::fabs(score) <= kRescaleAbove && increment_ <= kRescaleAbove;
  if (__builtin_expect(!ordinary, 0)) score = defined(score, inputs.s);
  scores_[variable] = score;
  if (heap_.contains(variable)) heap_.update(variable, score);
  if (__builtin_expect(!ordinary, 0) && std::max(std::fabs(score), increment_) > kRescaleAbove) {
    rescale();
  }
}

template <class Heuristic>
__attribute__((noinline)) void Solver<Heuristic>::rescale() {
  for (double& score : scores_) score *= kRescaleBy;
  heap_.scale(kRescaleBy);
  increment_ *= kRescaleBy;
  work_.swept += variables_;
}

// Done at conflicts, not in `assign`, to keep propagation free of it.
template <class Heuristic>
void Solver<Heuristic>::stamp_assignments() {
  work_.swept += assigned_ - stamped_;
  for (; stamped_ < assigned_; stamped_++) {
    assignment_times_[trail_[stamped_].var()] = {now() - 1, 0};
  }
}

// A second bump for conflict-level variables that a clause of lower glue propagated (Glucose).
template <class Heuristic>
void Solver<Heuristic>::bump_glue_reasons(uint32_t glue) {
  work_.swept += 2 * marked_size_;
  for (size_t k = 0; k < marked_size_; k++) {
    const Assignment& assignment = assignments_[marked_[k].var()];
    if (assignment.level != level_ || !assignment.reason.in_arena()) continue;
    const Clause& reason = arena_[assignment.reason.ref()];
    if (reason.learnt && reason.glue < glue) bump(marked_[k].var(), reason.size, reason.glue);
  }
}

// Also bump the variables just behind the learnt clause (Liang et al. 2016).
template <class Heuristic>
void Solver<Heuristic>::bump_reason_side() {
  decisions_per_conflict_.add(double(counters_.decisions - decisions_at_conflict_));
  decisions_at_conflict_ = counters_.decisions;
  // With many decisions between conflicts, this only blurs the scores.
  if (decisions_per_conflict_.value() > 10) return;
  const size_t most = marked_size_ + 10 * learnt_.size();
  for (const Lit literal : learnt_) {
    const Literals behind = antecedents(literal.var());
    work_.analysed += behind.size;
    for (const Lit other : behind) {
      if (marks_[other.var()] != kUnmarked) continue;
      if (marked_size_ == most) return;
      marks_[other.var()] = kSeen;
      marked_[marked_size_++] = other;
      bump(other.var(), uint32_t(behind.size + 1), uint32_t(behind.size + 1));
    }
  }
}

template <class Heuristic>
void Solver<Heuristic>::decay() {
  if (options().rising_decay || options().modes) {
    decay_ = options().modes && !stable_ ? options().focused_decay : options().decay;
    if (options().rising_decay) {
      decay_ = std::min(decay_, 0.8 + 0.01 * double(counters_.conflicts / 5000));
    }
  }
  increment_ *= 1 / decay_;

  clause_increment_ *= float(1 / options().clause_decay);
  if (clause_increment_ <= 1e20f) return;
  for (ClauseRef ref = movable_; ref != arena_.end(); ref = arena_.next(ref)) {
    arena_[ref].activity *= 1e-20f;
  }
  clause_increment_ *= 1e-20f;
  work_.swept += 4 * learnt_clauses_;
}

}  // namespace adssec
