// Freeing the space of dropped clauses, and removing fixed variables from the rest.
#pragma once

#include <algorithm>
#include <utility>

#include "engine/core.hpp"
#include "engine/pace.hpp"

namespace adssec {

template <class Heuristic>
void unwatch_movable(Core<Heuristic>& core) {
  for (const ClauseRef ref : core.arena.from(core.movable)) {
    for (const Lit literal : Literals{core.arena[ref].begin(), 2}) {
      const Mark mark = core.marks[literal.var()];
      if (mark == kSeen) continue;
      if (mark == kUnmarked) core.marks.add(literal, kSeen);
      for (const Lit side : {literal, ~literal}) {
        WatchList& list = core.watches[side];
        uint32_t size = list.shorts;
        for (uint32_t k = size; k < list.size; k++) {
          list.data[size] = list.data[k];
          size += list.data[k].ref() < core.movable;
        }
        core.work().swept += 10 + list.size - list.shorts;
        list.size = size;
      }
    }
  }
  core.marks.clear();
}

// Touches only the movable clauses and their lists, so its cost does not grow with the input.
template <class Heuristic>
void collect_garbage(Core<Heuristic>& core) {
  unwatch_movable(core);
  Arena& arena = core.arena;
  ClauseRef to = core.movable;
  for (ClauseRef from = core.movable, next; from != arena.end(); from = next) {
    next = arena.next(from);
    Clause& clause = arena[from];
    core.work().swept += 20;
    if (clause.garbage) {
      core.ledger.deleted(clause.literals());
      core.learnt_clauses -= clause.learnt;
      continue;
    }
    if (core.is_reason(from)) core.assignments[clause.begin()->var()].reason = Reason::of(to);
    arena.move_down(from, to);
    core.watch(to);
    to = arena.next(to);
  }
  arena.truncate(to);
}

class Cleaner {
 public:
  // A pass over everything, so it waits until the search has done several times that work.
  template <class Heuristic>
  bool due(const Core<Heuristic>& core) const {
    const uint64_t idle = core.ledger.incremental ? core.variables / 16 : 0;
    const uint64_t size = core.original_literals + core.arena.end() + idle;
    return core.level == 0 && core.assigned > fixed_ &&
           pace_.due(effort(core), double(100 * size + 1));
  }

  template <class Heuristic>
  void run(Core<Heuristic>& core) {
    if (core.ledger.proving()) {
      core.for_each_short([&](Literals clause, bool) { keep_open_part(core, clause); });
    }
    for (uint32_t code = 2; code < core.values.size(); code++) clean_list(core, Lit{code});

    const Arena old = std::exchange(core.arena, Arena());
    core.arena.reserve(old.end());
    core.learnt_clauses = 0;
    for (const bool learnt : {false, true}) {
      core.movable = core.arena.end();
      for (const ClauseRef ref : old.from(0)) {
        const Clause& clause = old[ref];
        if (clause.learnt != learnt || !keep_open_part(core, clause.literals())) continue;
        const uint32_t glue = std::min<uint32_t>(clause.glue, uint32_t(open_.size()));
        const Reason copy = core.attach(span_of(open_), learnt, glue);
        if (copy.in_arena()) core.arena[copy.ref()].inherit_history(clause);
      }
    }
    core.work().swept += 6 * uint64_t(old.end());
    if (core.ledger.incremental) recount(core);
    core.ledger.count("clean.rounds");
    on_clean_core(core);
  }

  template <class Heuristic>
  void on_clean_core(const Core<Heuristic>& core) {
    fixed_ = core.assigned;
    pace_.settle(effort(core));
  }

 private:
  // A library's clients retire clauses by the million, and most of those are short.
  template <class Heuristic>
  static uint64_t effort(const Core<Heuristic>& core) {
    return core.effort() + (core.ledger.incremental ? core.ledger.work.short_watches : 0);
  }

  template <class Heuristic>
  static void recount(Core<Heuristic>& core) {
    core.original_clauses = core.original_literals = 0;
    core.for_each_clause([&](Literals clause, bool learnt) {
      core.original_clauses += !learnt;
      core.original_literals += learnt ? 0 : clause.size;
    });
    core.work().swept += 4 * uint64_t(core.variables) + core.original_literals;
  }

  // Leaves the unassigned literals in `open_`, and in the proof. False if the clause is satisfied.
  template <class Heuristic>
  bool keep_open_part(Core<Heuristic>& core, Literals clause) {
    bool satisfied = false;
    open_.clear();
    for (const Lit literal : clause) {
      satisfied |= core.value(literal) == kIsTrue;
      if (core.value(literal) == kUnassigned) open_.push_back(literal);
    }
    if (open_.size() == clause.size) return true;
    if (!satisfied) core.ledger.added(span_of(open_));
    core.ledger.deleted(clause);
    return !satisfied;
  }

  // Empties the literal's list but for its open short clauses, with the binary ones first.
  template <class Heuristic>
  static void clean_list(Core<Heuristic>& core, Lit literal) {
    WatchList& list = core.watches[literal];
    core.work().swept += 10 + 2 * list.shorts;
    uint32_t size = 0, binaries = 0;
    for (uint32_t k = 0; k < list.shorts && core.value(literal) == kUnassigned; k++) {
      Lit second = list.data[k].blocker, third = list.data[k].third();
      if (core.value(second) == kIsTrue || core.value(third) == kIsTrue) continue;
      if (core.value(second) == kIsFalse) std::swap(second, third);
      if (core.value(third) == kIsFalse) third = kFalse;
      const Watch open = Watch::of_short(second, third, list.data[k].learnt());
      list.data[size++] = open;
      if (third == kFalse) std::swap(list.data[binaries++], list.data[size - 1]);
    }
    list.size = list.shorts = size;
  }

  size_t fixed_ = 1;
  Pace pace_;
  std::vector<Lit> open_;
};

}  // namespace adssec
