// Replacing all of a level's literals in a learnt clause by that level's unique implication
// point, where that brings in no other literal (Fleury and Biere 2021).
#pragma once

#include <algorithm>

#include "engine/minimize.hpp"

namespace adssec {

class Shrinker {
 public:
  // For a clause that has just been minimised.
  template <class Heuristic>
  void shrink(Core<Heuristic>& core, std::vector<Lit>& clause) {
    if (open_.size() <= core.variables) open_.resize(size_t(core.variables) + 1);
    const auto position = [&](Lit literal) {
      const Assignment& assignment = core.assignments[literal.var()];
      return uint64_t(assignment.level) << 32 | assignment.position;
    };
    std::sort(clause.begin() + 1, clause.end(),
              [&](Lit a, Lit b) { return position(a) > position(b); });
    core.work().swept += 12 * clause.size();
    size_t size = 1;
    for (size_t first = 1, last; first < clause.size(); first = last) {
      const uint32_t level = core.level_of(clause[first]);
      for (last = first + 1; last < clause.size() && core.level_of(clause[last]) == level;) last++;
      const Lit uip = last - first > 1 ? level_uip(core, {&clause[first], last - first}) : kFalse;
      if (uip != kFalse) {
        clause[size++] = uip;
      } else {
        while (first < last) clause[size++] = clause[first++];
      }
    }
    core.ledger.count("shrink.literals", clause.size() - size);
    clause.resize(size);
  }

 private:
  // `block` holds one level's literals, the latest first. Returns kFalse if nothing replaces them.
  template <class Heuristic>
  Lit level_uip(Core<Heuristic>& core, Literals block) {
    const uint32_t level = core.level_of(block[0]);
    size_t open = 0;
    const auto reach = [&](Var variable) {
      if (open_[variable]) return;
      open_[variable] = true;
      opened_.push_back(variable);
      open++;
    };
    const auto resolvable = [&](Var variable) {
      core.work().minimized++;
      for (const Lit literal : core.antecedents(variable)) {
        const Var other = literal.var();
        if (core.level_of(literal) == level) {
          reach(other);
          continue;
        }
        if (core.marks[other] == kUnmarked) {
          const bool implied = is_implied(core, other, core.options().minimize_depth);
          core.marks.add(literal, implied ? kRemovable : kPoisoned);
        }
        if (core.marks[other] < kInClause) return false;
      }
      return true;
    };

    for (const Lit literal : block) reach(literal.var());
    const size_t start = core.assignments[block[0].var()].position;
    size_t position = start;
    for (;; position--) {
      if (!open_[core.trail[position].var()]) continue;
      if (open == 1 || !resolvable(core.trail[position].var())) break;
      open--;
    }
    // The variable that failed to resolve is still counted, beside at least one other.
    const Lit uip = open == 1 ? ~core.trail[position] : kFalse;
    core.work().swept += start - position;
    for (const Var variable : opened_) open_[variable] = false;
    opened_.clear();
    return uip;
  }

  std::vector<bool> open_;
  std::vector<Var> opened_;
};

}  // namespace adssec
