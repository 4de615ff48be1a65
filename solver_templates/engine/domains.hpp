// Recovers the finite domains behind the clauses. A clause is a domain if each of its literals
// makes the others false. Propagation decides that, so any encoding of at-most-one will do, under
// any numbering. A helper variable of the encoding belongs to the domain if each value sets it.
#pragma once

#include <algorithm>
#include <vector>

#include "engine/core.hpp"

namespace adssec {

// Each variable belongs to one domain. One that is in no other has its own, with two values.
struct Domains {
  struct Member {
    uint32_t domain = kNoDomain;
    // By value of the domain.
    std::vector<bool> is_true;
  };
  static constexpr uint32_t kNoDomain = UINT32_MAX;

  uint32_t count() const { return uint32_t(starts.size() - 1); }
  uint32_t size(uint32_t domain) const { return starts[domain + 1] - starts[domain]; }

  // The values of all domains are numbered through, and each domain's begin here.
  std::vector<uint32_t> starts{0};
  // By variable.
  std::vector<Member> members;
};

template <class Heuristic>
class DomainFinder {
 public:
  // `clauses` are the core's irredundant ones.
  DomainFinder(Core<Heuristic>& core, const Clauses& clauses)
      : core_(core), occurrences_(core.values.size()), times_set_(size_t(core.variables) + 1) {
    found_.members.resize(times_set_.size());
    for (const Literals clause : clauses) {
      for (const Lit literal : clause) occurrences_[literal.code]++;
      if (clause.size >= kFewestValues && clause.size <= kMostValues) candidates_.push_back(clause);
    }
    const auto longer = [](Literals a, Literals b) { return a.size > b.size; };
    std::stable_sort(candidates_.begin(), candidates_.end(), longer);
    core.work().swept += 2 * clauses.words.size();
  }

  // It leaves the core at level 0.
  Domains run() {
    core_.backtrack(0);
    const uint64_t stop_at = core_.effort() + kEffortPerLiteral * (core_.original_literals + 1000);
    for (const Literals clause : candidates_) {
      if (core_.effort() > stop_at) break;
      const auto is_free = [&](Lit x) { return !is_taken(x.var()) && core_.unassigned(x.var()); };
      if (std::all_of(clause.begin(), clause.end(), is_free) && probe(clause)) keep();
    }
    core_.ledger.count("domains.found", found_.count());
    for (Var variable = 1; variable <= core_.variables; variable++) {
      if (is_taken(variable)) continue;
      found_.members[variable] = {found_.count(), {false, true}};
      found_.starts.push_back(found_.starts.back() + 2);
    }
    return std::move(found_);
  }

 private:
  static constexpr size_t kFewestValues = 3, kMostValues = 256;
  static constexpr uint64_t kEffortPerLiteral = 300;

  bool is_taken(Var variable) const {
    return found_.members[variable].domain != Domains::kNoDomain;
  }

  // Notes what each value implies. Returns false as soon as one leaves room for another.
  bool probe(Literals clause) {
    // A literal that no other clause needs may as well be false.
    const auto is_out = [&](Lit x) {
      return core_.value(x) == kIsFalse || (core_.unassigned(x.var()) && occurrences_[x.code] == 1);
    };
    implied_.clear();
    const size_t first = core_.assigned;
    for (const Lit value : clause) {
      core_.decide(value);
      const bool holds = core_.propagate();
      const bool alone =
          size_t(std::count_if(clause.begin(), clause.end(), is_out)) + 1 == clause.size;
      if (holds && alone) {
        std::vector<Lit>& all =
            implied_.emplace_back(&core_.trail[first], core_.trail.data() + core_.assigned);
        for (const Lit other : clause) {
          if (core_.unassigned(other.var())) all.push_back(~other);
        }
      }
      core_.work().swept += 2 * clause.size;
      core_.backtrack(0, false);
      if (holds && !alone) return false;
    }
    return implied_.size() >= 2;
  }

  void keep() {
    const size_t size = implied_.size();
    for (const auto& literals : implied_) {
      for (const Lit literal : literals) times_set_[literal.var()]++;
    }
    for (size_t value = 0; value < size; value++) {
      for (const Lit literal : implied_[value]) {
        Domains::Member& member = found_.members[literal.var()];
        if (times_set_[literal.var()] < size) continue;
        if (!is_taken(literal.var())) member = {found_.count(), std::vector<bool>(size)};
        if (member.domain == found_.count()) member.is_true[value] = literal.positive();
      }
    }
    for (const auto& literals : implied_) {
      for (const Lit literal : literals) times_set_[literal.var()] = 0;
      core_.work().swept += 4 * literals.size();
    }
    found_.starts.push_back(found_.starts.back() + uint32_t(size));
  }

  Core<Heuristic>& core_;
  Domains found_;
  std::vector<Literals> candidates_;
  // By literal, and by variable.
  std::vector<uint32_t> occurrences_, times_set_;
  // By value of the clause at hand.
  std::vector<std::vector<Lit>> implied_;
};

}  // namespace adssec
