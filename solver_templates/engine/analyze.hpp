// Conflict analysis: learning the first-UIP clause and jumping back.
#pragma once

#include <algorithm>

#include "engine/minimize.hpp"
#include "engine/reason_side.hpp"
#include "engine/score.hpp"
#include "engine/shrink.hpp"

namespace adssec {

struct Lesson {
  // The asserting literal first, and then the one that backtracking would free first.
  Literals clause;
  uint32_t glue;
  // The lowest level on which the clause asserts.
  uint32_t level;
};

class Analyzer {
 public:
  // Bumps the variables, and leaves the trail as it is.
  template <class Heuristic>
  Lesson analyze(Core<Heuristic>& core) {
    const Options& options = core.options();
    if (core.heuristic.needs.assignment_times) stamp_assignments(core);
    find_first_uip(core);
    if (core.heuristic.needs.learnt_counts) {
      for (const Lit literal : clause_) core.terminals.learnt_counts[literal.var()].stood++;
    }
    if (options.minimize_depth != 0) {
      minimize(core, clause_);
      if (options.shrink) shrinker_.shrink(core, clause_);
      // Each level's earliest literal is never implied, so every level is still in the clause.
      for (const Lit literal : clause_) core.levels[core.level_of(literal)].earliest = UINT32_MAX;
    }
    const uint32_t glue = core.glue_of(span_of(clause_));
    if (options.minimize_binary && glue <= 6 && clause_.size() <= 30) {
      minimize_with_binaries(core, clause_);
    }
    if (options.bump_glue_reasons) bump_glue_reasons(core, glue);
    if (options.bump_reason_side) reason_side_.bump_behind(core, span_of(clause_));
    core.marks.clear();

    size_t second = 0;
    uint32_t jump_to = 0;
    for (size_t k = 1; k < clause_.size(); k++) {
      const uint32_t level = core.level_of(clause_[k]);
      second = level > jump_to ? k : second;
      jump_to = std::max(level, jump_to);
    }
    if (second) std::swap(clause_[1], clause_[second]);
    return {span_of(clause_), glue, jump_to};
  }

 private:
  template <class Heuristic>
  void find_first_uip(Core<Heuristic>& core) {
    Marks& marks = core.marks;
    uint32_t open = resolve(core, core.conflicting(), core.conflict, core.conflicting().size);
    const Lit* position = core.trail.data() + core.assigned;
    while (true) {
      while (marks[(--position)->var()] == kUnmarked) {
      }
      if (core.scrambled() && core.level_of(*position) != core.level) continue;
      if (--open == 0) break;
      const Literals literals = core.antecedents(position->var());
      open += resolve(core, literals, core.assignments[position->var()].reason, literals.size + 1);
    }

    clause_.resize(marks.size + 1);
    clause_[0] = ~*position;
    size_t size = 1;
    for (const Lit literal : marks.marked()) {
      clause_[size] = literal;
      size += core.level_of(literal) != core.level;
    }
    clause_.resize(size);
  }

  // Marks and bumps the literals that are new. Returns how many of them are on the conflict level.
  template <class Heuristic>
  uint32_t resolve(Core<Heuristic>& core, Literals literals, Reason reason, size_t size) {
    uint32_t glue;
    if (reason.in_arena()) {
      Clause& clause = core.arena[reason.ref()];
      if (clause.learnt) touch(core, clause);
      glue = clause.glue;
    } else {
      glue = uint32_t(size -= reason.others[1] == kFalse);
    }
    core.work().analysed += literals.size;

    Marks& marks = core.marks;
    Lit* const first = marks.list.data() + marks.size;
    Lit* last = first;
    for (const Lit literal : literals) {
      *last = literal;
      last += marks[literal.var()] == kUnmarked;
    }
    marks.size += last - first;

    uint32_t open = 0;
    for (const Lit* literal = first; literal != last; literal++) {
      marks[literal->var()] = kSeen;
      open += core.level_of(*literal) == core.level;
      bump(core, literal->var(), uint32_t(size), glue);
    }
    return open;
  }

  template <class Heuristic>
  void touch(Core<Heuristic>& core, Clause& clause) {
    const Options& options = core.options();
    clause.activity += core.clause_increment;
    clause.last_used = core.now();
    if (!options.update_glue || int(clause.glue) <= options.core_glue) return;
    const uint32_t glue = core.glue_of(clause.literals());
    if (glue >= clause.glue) return;
    clause.spared |= glue + 1 < clause.glue && clause.glue <= 30;
    clause.glue = glue;
  }

  // A second bump for conflict-level variables that a clause of lower glue propagated (Glucose).
  template <class Heuristic>
  void bump_glue_reasons(Core<Heuristic>& core, uint32_t glue) {
    core.work().swept += 2 * core.marks.size;
    for (const Lit literal : core.marks.marked()) {
      const Assignment& assignment = core.assignments[literal.var()];
      if (assignment.level != core.level || !assignment.reason.in_arena()) continue;
      const Clause& reason = core.arena[assignment.reason.ref()];
      if (reason.learnt && reason.glue < glue) bump(core, literal.var(), reason.size, reason.glue);
    }
  }

  std::vector<Lit> clause_;
  Shrinker shrinker_;
  ReasonSide reason_side_;
};

}  // namespace adssec
