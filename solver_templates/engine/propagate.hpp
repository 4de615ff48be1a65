// Unit propagation: the hot path. Its cost is mostly mispredicted branches and cache misses.
#pragma once

#include "engine/solver.hpp"

namespace adssec {

// Returns false on a conflict, which it leaves in `conflict_`.
template <class Heuristic>
bool Solver<Heuristic>::propagate() {
  // Short clauses run ahead: they are cheap, and make short reasons.
  size_t ahead = propagated_;
  const size_t start = propagated_;
  bool consistent = true;
  while (consistent && propagated_ < assigned_) {
    consistent = ahead < assigned_ ? propagate_short(~trail_[ahead++])
                                   : propagate_long(~trail_[propagated_++]);
  }
  work_.propagated += ahead - start;
  return consistent;
}

template <class Heuristic>
__attribute__((always_inline)) inline bool Solver<Heuristic>::propagate_short(Lit falsified) {
  const Truth* const values = values_.data();
  const WatchList& list = watches_[falsified];
  work_.short_watches += list.shorts;
  for (const Watch *watch = list.data, *end = watch + list.shorts; watch != end; watch++) {
    const Lit second = watch->blocker, third = watch->third();
    // The sum is negative exactly when one is false and the other is not true.
    const int sum = values[second.code] + values[third.code];
    if (__builtin_expect(sum >= 0, 1)) continue;
    if (__builtin_expect(sum == -2, 0)) {
      short_conflict_[0] = falsified;
      short_conflict_[1] = second;
      short_conflict_[2] = third;
      conflict_ = {{second, third}};
      return false;
    }
    const Lit unit{third.code ^ ((second.code ^ third.code) & int(values[third.code]))};
    assign(unit, {{falsified, other_of(second, third, unit)}});
  }
  return true;
}

template <class Heuristic>
__attribute__((always_inline)) inline bool Solver<Heuristic>::propagate_long(Lit falsified) {
  const Truth* const values = values_.data();
  WatchList& list = watches_[falsified];
  const uint32_t count = list.size - list.shorts;
  if (count == 0) return true;
  if (__builtin_expect(count > unblocked_.size(), 0)) unblocked_.resize(2 * count);
  work_.long_watches += count;

  // First sort out the watches whose blocker is true, without a branch to mispredict.
  Watch* kept = list.data + list.shorts;
  Watch* last = unblocked_.data();
  for (const Watch *next = kept, *end = kept + count; next != end; next++) {
    const Watch watch = *next;
    const bool blocked = values[watch.blocker.code] > 0;
    *kept = *last = watch;
    kept += blocked;
    last += !blocked;
  }

  const Watch* next = unblocked_.data();
  for (const Watch* watch = next; watch != last; watch++) __builtin_prefetch(&arena_[watch->ref()]);
  bool consistent = true;
  while (next != last) {
    const ClauseRef ref = next++->ref();
    Clause& clause = arena_[ref];
    Lit* const literals = clause.begin();
    const Lit other = other_of(literals[0], literals[1], falsified);
    if (values[other.code] > 0) {
      *kept++ = {other, ref};
      continue;
    }
    const uint32_t size = clause.size, middle = clause.searched;
    uint32_t k = middle;
    while (k < size && values[literals[k].code] < 0) k++;
    if (k == size) {
      for (k = 2; k < middle && values[literals[k].code] < 0;) k++;
      if (k == middle) k = size;
    }
    literals[0] = other;
    if (k < size) {
      if (k <= UINT16_MAX) clause.searched = uint16_t(k);
      literals[1] = literals[k];
      literals[k] = falsified;
      watches_.add_long(literals[1], {other, ref});
      continue;
    }
    literals[1] = falsified;
    *kept++ = {other, ref};
    if (values[other.code] < 0) {
      conflict_ = Reason::of(ref);
      consistent = false;
      break;
    }
    assign(other, Reason::of(ref));
  }
  work_.clause_visits += next - unblocked_.data();
  while (next != last) *kept++ = *next++;
  list.size = uint32_t(kept - list.data);
  return consistent;
}

// At level 0. Marking fixed variables for good saves analysis a look at every level.
template <class Heuristic>
bool Solver<Heuristic>::propagate_root() {
  if (refuted_) return false;
  size_t position = propagated_;
  if (!propagate()) refute();
  for (; position < assigned_; position++) {
    const Lit literal = trail_[position];
    Reason& reason = assignments_[literal.var()].reason;
    // The proof needs the unit itself, since its reason will be deleted.
    if (!reason.is_none() && !refuted_) derive({&literal, 1}, 1);
    reason = Reason::none();
    marks_[literal.var()] = kFixed;
  }
  return !refuted_;
}

}  // namespace adssec
