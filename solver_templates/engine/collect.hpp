// Freeing the space of dropped clauses, and removing fixed variables from the rest.
#pragma once

#include <algorithm>
#include <utility>

#include "engine/solver.hpp"

namespace adssec {

// Touches only the movable clauses and their lists, so its cost does not grow with the input.
template <class Heuristic>
void Solver<Heuristic>::collect() {
  for (ClauseRef ref = movable_; ref != arena_.end(); ref = arena_.next(ref)) {
    for (const Lit literal : Literals{arena_[ref].begin(), 2}) {
      Mark& mark = marks_[literal.var()];
      if (mark == kSeen) continue;
      if (mark == kUnmarked) {
        mark = kSeen;
        marked_[marked_size_++] = literal;
      }
      for (const Lit side : {literal, ~literal}) {
        WatchList& list = watches_[side];
        uint32_t size = list.shorts;
        for (uint32_t k = size; k < list.size; k++) {
          list.data[size] = list.data[k];
          size += list.data[k].ref() < movable_;
        }
        work_.swept += 10 + list.size - list.shorts;
        list.size = size;
      }
    }
  }
  clear_marks();

  ClauseRef to = movable_;
  for (ClauseRef from = movable_, next; from != arena_.end(); from = next) {
    next = arena_.next(from);
    Clause& clause = arena_[from];
    work_.swept += 20;
    if (clause.garbage) {
      if (listener_) listener_->deleted(clause.literals());
      learnt_clauses_ -= clause.learnt;
      continue;
    }
    if (is_reason(from)) assignments_[clause.begin()->var()].reason = Reason::of(to);
    arena_.move_down(from, to);
    watch(to);
    to = arena_.next(to);
  }
  arena_.truncate(to);
}

// A pass over everything, so it waits until the search has done several times that work.
template <class Heuristic>
bool Solver<Heuristic>::simplifying() const {
  const uint64_t size = original_literals_ + arena_.end();
  return level_ == 0 && assigned_ > fixed_at_simplify_ &&
         work_.effort() - effort_at_simplify_ > 100 * size;
}

template <class Heuristic>
void Solver<Heuristic>::simplify() {
  for (uint32_t code = 2; code < values_.size(); code++) simplify_short(Lit{code});

  const Arena old = std::exchange(arena_, Arena());
  arena_.reserve(old.end());
  learnt_clauses_ = 0;
  for (const bool learnt : {false, true}) {
    movable_ = arena_.end();
    for (ClauseRef ref = 0; ref != old.end(); ref = old.next(ref)) {
      const Clause& clause = old[ref];
      if (clause.learnt != learnt) continue;
      bool satisfied = false;
      learnt_.clear();
      for (const Lit literal : clause.literals()) {
        satisfied |= value(literal) == kIsTrue;
        if (value(literal) == kUnassigned) learnt_.push_back(literal);
      }
      const Literals rest{learnt_.data(), learnt_.size()};
      if (!satisfied) {
        const uint32_t glue = std::min<uint32_t>(clause.glue, uint32_t(rest.size));
        if (rest.size < clause.size && listener_) listener_->restated(rest);
        const Reason copy = attach(rest, learnt, glue);
        if (copy.in_arena()) arena_[copy.ref()].inherit_history(clause);
      }
      if (listener_ && (satisfied || rest.size < clause.size))
        listener_->deleted(clause.literals());
    }
  }
  work_.swept += 6 * uint64_t(old.end());
  fixed_at_simplify_ = assigned_;
  effort_at_simplify_ = work_.effort();
}

// Empties the literal's list but for its open short clauses, with the binary ones first.
// A proof keeps their old form, from which the units give the new one.
template <class Heuristic>
void Solver<Heuristic>::simplify_short(Lit literal) {
  WatchList& list = watches_[literal];
  work_.swept += 10 + 2 * list.shorts;
  uint32_t size = 0, binaries = 0;
  for (uint32_t k = 0; k < list.shorts && value(literal) == kUnassigned; k++) {
    Lit second = list.data[k].blocker, third = list.data[k].third();
    if (value(second) == kIsTrue || value(third) == kIsTrue) continue;
    if (value(second) == kIsFalse) std::swap(second, third);
    if (value(third) == kIsFalse) third = kFalse;
    list.data[size++] = {second, third.code};
    if (third == kFalse) std::swap(list.data[binaries++], list.data[size - 1]);
  }
  list.size = list.shorts = size;
}

}  // namespace adssec
