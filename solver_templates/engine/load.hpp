// Setting up the solver, and adding clauses.
#pragma once

#include <algorithm>

#include "engine/solver.hpp"

namespace adssec {

template <class Heuristic>
Solver<Heuristic>::Solver(const Heuristic& heuristic, Listener* listener)
    : heuristic_(heuristic),
      listener_(listener),
      random_(options().seed),
      decay_(options().modes ? options().focused_decay : options().decay),
      next_rephase_(options().rephase_interval),
      schedule_(options()),
      next_mode_switch_(options().mode_interval),
      next_reduction_(options().reduce_interval) {
  if (options().rising_decay) decay_ = std::min(decay_, 0.8);
  grow_to(0);
  assign(kTrue, Reason::none());
  propagate_root();
}

template <class Heuristic>
void Solver<Heuristic>::grow_to(Var variables) {
  variables_ = std::max(variables_, variables);
  const size_t size = size_t(variables_) + 1;
  if (size == scores_.size()) return;
  watches_.resize(variables_);
  heap_.resize(variables_);
  values_.resize(2 * size, kUnassigned);
  assignments_.resize(size);
  trail_.resize(size);
  levels_.resize(std::max(levels_.size(), size + 1));
  marks_.resize(size, kUnmarked);
  // One spare entry, since analysis stores a literal before it knows whether to keep it.
  marked_.resize(size + 1);
  scores_.resize(size);
  saved_.resize(size, options().initial_phase ? kIsTrue : kIsFalse);
  if (options().targets != Targets::never) target_.resize(size, kUnassigned);
  if (options().shrink) open_.resize(size);
  if (options().rephase) best_.resize(size, kUnassigned);
  if (options().polarity == Polarity::learnt) learnt_balance_.resize(size);
  if (heuristic_.needs.learnt_counts) learnt_counts_.resize(size);
  if (heuristic_.needs.bump_times) bump_times_.resize(size);
  if (heuristic_.needs.assignment_times) assignment_times_.resize(size);
  if (heuristic_.needs.occurrences) {
    occurrences_.resize(2 * size);
    weights_.resize(size);
  }
}

template <class Visit>
void for_each_clause(const Formula& formula, Visit visit) {
  std::vector<Lit> clause;
  for (const int32_t literal : formula.literals) {
    if (literal != 0) {
      clause.push_back(Lit::from_dimacs(literal));
    } else {
      visit(Literals{clause.data(), clause.size()});
      clause.clear();
    }
  }
}

template <class Heuristic>
void Solver<Heuristic>::load(const Formula& formula) {
  grow_to(formula.variables);
  // Sizing the lists first lays them out in the order of the variables.
  std::vector<uint32_t> room(values_.size());
  size_t words = 0;
  for_each_clause(formula, [&](Literals clause) {
    for (size_t k = 0; k < std::min<size_t>(clause.size, 3); k++) room[clause[k].code]++;
    if (clause.size > 3) words += Clause::kHeaderWords + clause.size;
  });
  for (uint32_t code = 0; code < room.size(); code++) {
    watches_.reserve(watches_[Lit{code}], room[code] + 2);
  }
  arena_.reserve(2 * words);
  for_each_clause(formula, [&](Literals clause) { attach_original(clause); });
  movable_ = arena_.end();
  work_.swept += 12 * formula.literals.size() + 40 * uint64_t(variables_);
}

template <class Heuristic>
void Solver<Heuristic>::add_clause(std::vector<Lit> clause) {
  backtrack(0);
  std::sort(clause.begin(), clause.end());
  clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
  if (!clause.empty()) grow_to(clause.back().var());
  size_t size = 0;
  for (size_t k = 0; k < clause.size(); k++) {
    const bool tautology = k + 1 < clause.size() && clause[k + 1] == ~clause[k];
    if (tautology || value(clause[k]) == kIsTrue) return;
    if (value(clause[k]) == kUnassigned) clause[size++] = clause[k];
  }
  if (size == 0) {
    refute();
  } else if (size == 1) {
    assign(clause[0], Reason::none());
  } else {
    attach_original({clause.data(), size});
  }
}

template <class Heuristic>
void Solver<Heuristic>::attach_original(Literals clause) {
  original_clauses_++;
  original_literals_ += clause.size;
  attach(clause, false, uint32_t(clause.size));
  if (!heuristic_.needs.occurrences) return;
  const double weight = 1.0 / double(uint64_t(1) << std::min<size_t>(clause.size, 63));
  for (const Lit literal : clause) {
    occurrences_[literal.code]++;
    weights_[literal.var()] += weight;
  }
}

// Returns the clause as a reason for its first literal. Short clauses are kept for good.
template <class Heuristic>
Reason Solver<Heuristic>::attach(Literals clause, bool learnt, uint32_t glue) {
  if (clause.size == 1) return Reason::none();
  if (clause.size <= 3) {
    const Lit third = clause.size == 3 ? clause[2] : kFalse;
    watches_.add_short(clause[0], clause[1], third);
    watches_.add_short(clause[1], clause[0], third);
    if (clause.size == 3) watches_.add_short(third, clause[0], clause[1]);
    return {{clause[1], third}};
  }
  const ClauseRef ref = arena_.add(clause, learnt, glue);
  arena_[ref].activity = clause_increment_;
  arena_[ref].last_used = now();
  learnt_clauses_ += learnt;
  watch(ref);
  return Reason::of(ref);
}

template <class Heuristic>
void Solver<Heuristic>::watch(ClauseRef ref) {
  const Lit* literals = arena_[ref].begin();
  watches_.add_long(literals[0], {literals[1], ref});
  watches_.add_long(literals[1], {literals[0], ref});
}

template <class Heuristic>
void Solver<Heuristic>::derive(Literals clause, uint32_t glue) {
  if (listener_) listener_->derived(clause, glue);
}

template <class Heuristic>
void Solver<Heuristic>::refute() {
  if (!refuted_) derive({nullptr, 0}, 0);
  refuted_ = true;
}

}  // namespace adssec
