// Chronological backtracking (Nadel and Ryvchin 2018; Moehle and Biere 2019). A long jump undoes
// much that would only be done again, so the solver may go back one level instead. The trail is
// then scrambled: a literal may stand after those of higher levels.
#pragma once

#include <algorithm>

#include "engine/core.hpp"

namespace adssec {

template <class Heuristic>
inline bool Core<Heuristic>::scrambled() const {
  return options().chronological && __builtin_expect(scrambled_from <= level, 0);
}

// Level 0 is left out, since its literals need care that only `propagate_root` takes.
template <class Heuristic>
inline uint32_t Core<Heuristic>::highest_level(Literals literals) const {
  uint32_t highest = 1;
  for (const Lit literal : literals) highest = std::max(highest, level_of(literal));
  return highest;
}

// Moves the literals that outlive a backtrack to the start of the part that it undoes. They are
// propagated again, since what they implied may have rested on higher levels too.
template <class Heuristic>
size_t Core<Heuristic>::keep_lower_levels(size_t start, uint32_t to_level) {
  size_t kept = start;
  for (size_t position = start; position < assigned; position++) {
    if (level_of(trail[position]) > to_level) continue;
    assignments[trail[position].var()].position = uint32_t(kept);
    std::swap(trail[kept++], trail[position]);
  }
  work().swept += 2 * (assigned - start);
  if (scrambled_from > to_level) scrambled_from = kept > start ? to_level : UINT32_MAX;
  return kept;
}

// Goes back from a conflict, and assigns the first literal of the clause that it has taught.
template <class Heuristic>
void assert_learnt(Core<Heuristic>& core, Literals clause, uint32_t glue, uint32_t level) {
  const Options& options = core.options();
  const bool too_far =
      options.chronological && level > 0 && core.level - level > uint32_t(options.longest_jump);
  core.backtrack(too_far ? core.level - 1 : level);
  core.assign(clause[0], core.attach(clause, true, glue));
  if (core.level == level) return;
  core.assignments[clause[0].var()].level = level;
  core.scrambled_from = std::min(core.scrambled_from, core.level);
  core.ledger.count("chronological.backtracks");
}

}  // namespace adssec
