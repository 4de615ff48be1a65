// What one call asks beyond the clauses. Each assumption takes a level of its own, in order, and
// the temporary clause takes the level after them.
#pragma once

#include <algorithm>
#include <cassert>
#include <optional>
#include <vector>

#include "engine/core.hpp"

namespace adssec {

struct Query {
  uint32_t levels() const { return uint32_t(assumptions.size()) + clause.has_value(); }

  template <class Visit>
  void for_each_literal(Visit visit) {
    for (Lit& literal : assumptions) visit(literal);
    if (clause) std::for_each(clause->begin(), clause->end(), visit);
  }

  // Its variables are frozen, so they all stay.
  void renumber(const Origins& origins) {
    for_each_literal([&](Lit& literal) {
      const auto place = std::lower_bound(origins.begin(), origins.end(), literal.var());
      assert(place != origins.end() && *place == literal.var());
      literal = Lit::of(Var(place - origins.begin()), literal.positive());
    });
  }

  // Opens the next level. If the earlier ones contradict it, returns false and leaves the
  // assumptions that are to blame in `failed`, in outer numbers.
  template <class Heuristic>
  bool advance(Core<Heuristic>& core, std::vector<Lit>& failed) const {
    const bool is_assumption = core.level < assumptions.size();
    const Literals wanted =
        is_assumption ? Literals{&assumptions[core.level], 1} : span_of(*clause);
    const auto promise = [&](Lit literal) {
      return std::pair(core.value(literal), core.order.scores[literal.var()]);
    };
    const Lit* const best = std::max_element(wanted.begin(), wanted.end(),
                                             [&](Lit a, Lit b) { return promise(a) < promise(b); });
    if (best == wanted.end() || core.value(*best) == kIsFalse) {
      core.collect_decisions(wanted, failed);
      for (Lit& literal : failed) literal = core.ledger.outer(~literal);
      if (is_assumption) failed.push_back(core.ledger.outer(*best));
      return false;
    }
    core.open_level();
    if (core.value(*best) == kUnassigned) core.assign(*best, Reason::none());
    return true;
  }

  std::vector<Lit> assumptions;
  std::optional<std::vector<Lit>> clause;
};

}  // namespace adssec
