// What is left of a formula at a node of the lookahead's tree. Clauses are grouped by size, so
// that a pass over them has no branch to mispredict.
#pragma once

#include <algorithm>
#include <type_traits>
#include <vector>

#include "formula/clauses.hpp"

namespace adssec {

struct Residual {
  static constexpr size_t kWidest = 7;

  // Calls visit(size), with the size as a type, for each size from `From` to `To`.
  template <size_t From = 2, size_t To = kWidest, class Visit>
  static void for_each_size(Visit visit) {
    visit(std::integral_constant<size_t, From>());
    if constexpr (From < To) for_each_size<From + 1, To>(visit);
  }

  // Calls visit(first literal) for each clause of this size.
  template <class Size, class Visit>
  void for_each_clause(Size size, Visit visit) const {
    const Lit* const end = narrow.data() + ends[size];
    for (const Lit* at = narrow.data() + ends[size - 1]; at != end; at += size) visit(at);
  }

  size_t words() const { return narrow.size() + wide.words.size(); }

  // The clauses of each size up to kWidest end at ends[size].
  std::vector<Lit> narrow;
  size_t ends[kWidest + 1] = {};
  Clauses wide;
};

// Makes residual formulas from larger ones.
class Restrictor {
 public:
  // No clause may be shorter than 2.
  Restrictor(Var variables, const Clauses& clauses, Residual& whole)
      : counts_(2 * size_t(variables) + 2, kOpen) {
    size_t room[kWidest + 1] = {};
    for (const Literals clause : clauses) {
      for (size_t size = 1; size <= std::min(clause.size, kWidest); size++) room[size] += size;
    }
    for (size_t size = 0; size <= kWidest; size++) groups_[size].resize(room[size] + kWidest);
    Residual unsorted;
    unsorted.wide = clauses;
    restrict_once(unsorted, whole);
  }

  // Applies the literals of `trail` from `first` on, and appends those of the clauses that become
  // units. Returns false on a conflict. `from` and `to` may be the same.
  bool apply(const Residual& from, Residual& to, std::vector<Lit>& trail, size_t first,
             uint64_t& ticks) {
    for (size_t k = first; k < trail.size(); k++) assign(trail[k]);
    ticks += 100 + 3 * from.words() / 2;
    bool consistent = restrict_once(from, to);
    for (const Lit unit : units_) {
      consistent &= counts_[unit.code] != 0;
      if (counts_[unit.code] != kOpen) continue;
      assign(unit);
      trail.push_back(unit);
    }
    for (size_t k = first; k < trail.size(); k++) {
      counts_[trail[k].code] = counts_[(~trail[k]).code] = kOpen;
    }
    return consistent;
  }

 private:
  static constexpr size_t kWidest = Residual::kWidest;
  // A false literal counts 0, so the sum over a clause is its new size, or else shows it true.
  static constexpr uint32_t kOpen = 1, kSatisfies = kWidest + 1;

  void assign(Lit literal) {
    counts_[literal.code] = kSatisfies;
    counts_[(~literal).code] = 0;
  }

  bool restrict_once(const Residual& from, Residual& to) {
    const uint32_t* const counts = counts_.data();
    Lit* ends[kWidest + 1];
    for (size_t size = 0; size <= kWidest; size++) ends[size] = groups_[size].data();
    bool consistent = true;
    Residual::for_each_size([&](auto size) {
      from.for_each_clause(size, [&](const Lit* clause) {
        uint32_t each[size], sum = 0;
        for (size_t k = 0; k < size; k++) sum += each[k] = counts[clause[k].code];
        consistent &= sum != 0;
        // Group 0 takes the satisfied clauses, each on top of the last.
        const uint32_t left = sum & -uint32_t(sum < kSatisfies);
        Lit* at = ends[left];
        ends[left] = at + left;
        for (size_t k = 0; k < size; k++) {
          *at = clause[k];
          at += each[k] & kOpen;
        }
      });
    });
    wide_.words.clear();
    for (const Literals clause : from.wide) {
      open_.resize(clause.size);
      size_t left = 0;
      uint32_t seen = 0;
      for (const Lit literal : clause) {
        open_[left] = literal;
        left += counts[literal.code] & kOpen;
        seen |= counts[literal.code];
      }
      if (seen & kSatisfies) continue;
      consistent &= left != 0;
      if (left > kWidest) {
        wide_.add({open_.data(), left});
      } else {
        ends[left] = std::copy_n(open_.data(), left, ends[left]);
      }
    }
    units_ = {groups_[1].data(), size_t(ends[1] - groups_[1].data())};
    to.wide = wide_;
    to.narrow.clear();
    for (size_t size = 2; size <= kWidest; size++) {
      to.narrow.insert(to.narrow.end(), groups_[size].data(), ends[size]);
      to.ends[size] = to.narrow.size();
    }
    return consistent;
  }

  std::vector<uint32_t> counts_;
  std::vector<Lit> groups_[kWidest + 1], open_;
  Clauses wide_;
  Literals units_{};
};

}  // namespace adssec
