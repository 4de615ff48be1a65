// Unit propagation: the hot path. Its cost is mostly mispredicted branches and cache misses.
#pragma once

#include "engine/core.hpp"

namespace adssec {

template <class Heuristic>
__attribute__((always_inline)) inline void Core<Heuristic>::imply(Lit literal, Reason reason) {
  assign(literal, reason);
  if (scrambled()) assignments[literal.var()].level = highest_level(antecedents(literal.var()));
}

// Returns false on a conflict, which it leaves in `conflict`.
template <class Heuristic>
bool Core<Heuristic>::propagate() {
  size_t ahead = propagated;
  const size_t start = propagated;
  const bool short_first = options().short_first;
  bool consistent = true;
  while (consistent && propagated < assigned) {
    // Short clauses may run ahead. They make short reasons, but also assign much in vain.
    do {
      if (ahead < assigned) consistent = propagate_short(~trail[ahead++]);
    } while (short_first && consistent && ahead < assigned);
    consistent = consistent && propagate_long(~trail[propagated++]);
  }
  work().propagated += ahead - start;
  return consistent;
}

template <class Heuristic>
__attribute__((always_inline)) inline bool Core<Heuristic>::propagate_short(Lit falsified) {
  const Truth* const truth = values.data();
  const WatchList& list = watches[falsified];
  work().short_watches += list.shorts;
  for (const Watch *watch = list.data, *end = watch + list.shorts; watch != end; watch++) {
    const Lit second = watch->blocker, third = watch->third();
    // The sum is negative exactly when one is false and the other is not true.
    const int sum = truth[second.code] + truth[third.code];
    if (__builtin_expect(sum >= 0, 1)) continue;
    if (__builtin_expect(sum == -2, 0)) {
      short_conflict[0] = falsified;
      short_conflict[1] = second;
      short_conflict[2] = third;
      conflict = {{second, third}};
      return false;
    }
    const Lit unit{third.code ^ ((second.code ^ third.code) & int(truth[third.code]))};
    imply(unit, {{falsified, other_of(second, third, unit)}});
  }
  return true;
}

template <class Heuristic>
__attribute__((always_inline)) inline bool Core<Heuristic>::propagate_long(Lit falsified) {
  const Truth* const truth = values.data();
  WatchList& list = watches[falsified];
  const uint32_t count = list.size - list.shorts;
  if (count == 0) return true;
  if (__builtin_expect(count > unblocked.size(), 0)) unblocked.resize(2 * count);
  work().long_watches += count;

  // First sort out the watches whose blocker is true, without a branch to mispredict.
  Watch* kept = list.data + list.shorts;
  Watch* last = unblocked.data();
  for (const Watch *next = kept, *end = kept + count; next != end; next++) {
    const Watch watch = *next;
    const bool blocked = truth[watch.blocker.code] > 0;
    *kept = *last = watch;
    kept += blocked;
    last += !blocked;
  }

  const Watch* next = unblocked.data();
  for (const Watch* watch = next; watch != last; watch++) __builtin_prefetch(&arena[watch->ref()]);
  bool consistent = true;
  while (next != last) {
    const ClauseRef ref = next++->ref();
    Clause& clause = arena[ref];
    Lit* const literals = clause.begin();
    const Lit other = other_of(literals[0], literals[1], falsified);
    if (truth[other.code] > 0) {
      *kept++ = {other, ref};
      continue;
    }
    const uint32_t size = clause.size, middle = clause.searched;
    uint32_t k = middle;
    while (k < size && truth[literals[k].code] < 0) k++;
    if (k == size) {
      for (k = 2; k < middle && truth[literals[k].code] < 0;) k++;
      if (k == middle) k = size;
    }
    literals[0] = other;
    if (k < size) {
      if (k <= UINT16_MAX) clause.searched = uint16_t(k);
      literals[1] = literals[k];
      literals[k] = falsified;
      watches.add_long(literals[1], {other, ref});
      continue;
    }
    literals[1] = falsified;
    *kept++ = {other, ref};
    if (truth[other.code] < 0) {
      conflict = Reason::of(ref);
      consistent = false;
      break;
    }
    imply(other, Reason::of(ref));
  }
  work().clause_visits += next - unblocked.data();
  while (next != last) *kept++ = *next++;
  list.size = uint32_t(kept - list.data);
  return consistent;
}

// At level 0. Marking fixed variables for good saves analysis a look at every level.
template <class Heuristic>
bool Core<Heuristic>::propagate_root() {
  if (refuted()) return false;
  size_t position = propagated;
  if (!propagate()) ledger.refute();
  for (; position < assigned; position++) {
    const Lit literal = trail[position];
    Reason& reason = assignments[literal.var()].reason;
    // The proof needs the unit itself, since its reason will be deleted.
    if (!reason.is_none()) ledger.learnt({&literal, 1}, 1);
    reason = Reason::none();
    marks[literal.var()] = kFixed;
  }
  return !refuted();
}

// At level 0, for an unassigned literal that follows by unit propagation.
template <class Heuristic>
void Core<Heuristic>::learn_unit(Lit unit) {
  ledger.learnt({&unit, 1}, 1);
  assign(unit, Reason::none());
  propagate_root();
}

}  // namespace adssec
