// Putting a part of a learnt clause in its place.
#pragma once

#include <algorithm>

#include "engine/core.hpp"

namespace adssec {

// At level 0, for unassigned literals whose clause follows by unit propagation. The old clause
// stays until the next collection. Returns the new one as `attach` does.
template <class Heuristic>
Reason shorten(Core<Heuristic>& core, ClauseRef ref, Literals shorter) {
  core.arena[ref].garbage = true;
  if (shorter.size == 1) {
    core.learn_unit(shorter[0]);
    return Reason::none();
  }
  const uint32_t glue = std::min<uint32_t>(core.arena[ref].glue, uint32_t(shorter.size - 1));
  core.ledger.learnt(shorter, glue);
  const Reason added = core.attach(shorter, true, glue);
  if (added.in_arena()) core.arena[added.ref()].inherit_history(core.arena[ref]);
  return added;
}

}  // namespace adssec
