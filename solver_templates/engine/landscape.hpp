// What local search moves through: a full assignment, and how well it satisfies each clause.
#pragma once

#include <algorithm>
#include <vector>

#include "formula/clauses.hpp"
#include "formula/memory.hpp"

namespace adssec {

class Landscape {
 public:
  // `start` has a literal for each variable, from variable 0 on.
  Landscape(const Clauses& clauses, const std::vector<Lit>& start)
      : assignment_(start), first_use_(2 * start.size() + 2) {
    reserve_large(literals_, clauses.words.size());
    for (const Literals clause : clauses) {
      for (const Lit literal : clause) first_use_[literal.code + 2]++;
      literals_.insert(literals_.end(), clause.begin(), clause.end());
      starts_.push_back(uint32_t(literals_.size()));
    }
    for (size_t code = 1; code < first_use_.size(); code++) {
      first_use_[code] += first_use_[code - 1];
    }
    resize_large(uses_, literals_.size());
    resize_large(states_, size());
    resize_large(places_, size());
    for (uint32_t id = 0; id < size(); id++) {
      for (const Lit literal : clause(id)) {
        uses_[first_use_[literal.code + 1]++] = id;
        if (assignment_[literal.var()] == literal) states_[id] += share_of(literal.var());
      }
      if (!satisfied(id)) mark_broken(id);
    }
    // In sixteenths of a tick. A visit costs more with each doubling beyond the fast caches.
    const int doublings = 63 - __builtin_clzll(literals_.size() >> 15 | 1);
    visit_cost_ = 24 + 6 * doublings * std::min(doublings, 6);
  }

  uint32_t size() const { return uint32_t(starts_.size() - 1); }
  Literals clause(uint32_t id) const {
    return {literals_.data() + starts_[id], starts_[id + 1] - starts_[id]};
  }
  Span<const uint32_t> uses(Lit literal) const {
    const uint32_t* first = &first_use_[literal.code];
    return {uses_.data() + first[0], first[1] - first[0]};
  }
  bool satisfied(uint32_t id) const { return uint32_t(states_[id]) != 0; }
  // The variable of the clause's only true literal, or 0.
  Var witness(uint32_t id) const { return uint32_t(states_[id]) == 1 ? Var(states_[id] >> 32) : 0; }
  const std::vector<uint32_t>& broken() const { return broken_; }
  const std::vector<Lit>& assignment() const { return assignment_; }
  uint64_t ticks_for(uint64_t visits) const { return visits * visit_cost_ / 16; }

  // For a literal that may soon be made true.
  void expect(Lit literal) const { __builtin_prefetch(uses(literal).first); }

  // Makes a false literal true.
  // Calls turned(id, change) for each clause that breaks (1) or is mended (-1), and
  // relied(id, witness, change) for each that comes to rest on one other variable (1) or ceases
  // to (-1). Returns the clauses visited.
  template <class Turned, class Relied>
  size_t flip(Lit made, Turned turned, Relied relied) {
    const Var variable = made.var();
    assignment_[variable] = made;
    const Span<const uint32_t> gaining = uses(made), losing = uses(~made);
    __builtin_prefetch(losing.first);
    update<-1>(gaining, variable, turned, relied);
    update<1>(losing, variable, turned, relied);
    return gaining.size + losing.size;
  }

 private:
  // A state is the sum of these over the true literals: their number, and above it the sum of
  // their variables, which names the only one when there is only one.
  static uint64_t share_of(Var variable) { return uint64_t(variable) << 32 | 1; }

  template <class Item>
  static void resize_large(std::vector<Item>& items, size_t size) {
    reserve_large(items, size);
    items.resize(size);
  }

  void mark_broken(uint32_t id) {
    places_[id] = uint32_t(broken_.size());
    broken_.push_back(id);
  }

  void mark_mended(uint32_t id) {
    broken_[places_[broken_.back()] = places_[id]] = broken_.back();
    broken_.pop_back();
  }

  // First marks the few clauses that matter, 64 at a time, without a branch to mispredict.
  template <int kChange, class Turned, class Relied>
  void update(Span<const uint32_t> ids, Var variable, Turned turned, Relied relied) {
    const uint64_t share = share_of(variable);
    uint64_t* const states = states_.data();
    for (const uint32_t* at = ids.begin(); at != ids.end();) {
      uint64_t with_none = 0, with_one = 0;
      for (const uint32_t* end = at + std::min<size_t>(ids.end() - at, 64); at != end; at++) {
        const uint64_t others = kChange > 0 ? states[*at] - share : states[*at];
        states[*at] = kChange > 0 ? others : others + share;
        with_none = 2 * with_none + (uint32_t(others) == 0);
        with_one = 2 * with_one + (uint32_t(others) == 1);
      }
      for (; with_one; with_one &= with_one - 1) {
        const uint32_t id = at[-1 - __builtin_ctzll(with_one)];
        relied(id, Var(states[id] >> 32) - (kChange > 0 ? 0 : variable), kChange);
      }
      for (; with_none; with_none &= with_none - 1) {
        const uint32_t id = at[-1 - __builtin_ctzll(with_none)];
        kChange > 0 ? mark_broken(id) : mark_mended(id);
        turned(id, kChange);
      }
    }
  }

  std::vector<Lit> assignment_, literals_;
  std::vector<uint32_t> starts_{0};
  // The clauses that hold a literal are uses_[first_use_[code]] up to the next code's first.
  std::vector<uint32_t> first_use_, uses_;
  std::vector<uint64_t> states_;
  std::vector<uint32_t> broken_, places_;
  uint64_t visit_cost_;
};

}  // namespace adssec
