// Local search over finite domains. A move gives a domain another value, so the clauses of its
// encoding always hold. A broken clause takes the best move that mends it, or else gains weight
// (the breakout method of Morris 1993).
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "engine/domains.hpp"
#include "formula/counters.hpp"
#include "formula/random.hpp"

namespace adssec {

class DomainSearch {
 public:
  DomainSearch(Domains domains, const Clauses& clauses, double memory, Random& random, Work& work)
      : domains_(std::move(domains)),
        costs_(domains_.starts.back()),
        left_at_(costs_.size()),
        uses_(costs_.size()),
        period_(1 + uint64_t(std::min(memory * domains_.count(), kLongestPeriod))) {
    for (uint32_t domain = 0; domain < domains_.count(); domain++) {
      chosen_.push_back(domains_.starts[domain] + random.below(domains_.size(domain)));
    }
    for (const Literals clause : clauses) add(clause);
    work.specialist_ticks += ticks_for(std::exchange(visits_, 0));
  }

  Literals model() {
    model_.clear();
    for (Var variable = 1; variable < domains_.members.size(); variable++) {
      const auto& [domain, is_true] = domains_.members[variable];
      model_.push_back(Lit::of(variable, is_true[chosen_[domain] - domains_.starts[domain]]));
    }
    return span_of(model_);
  }

  // Searches for about this many ticks.
  Answer run(uint64_t ticks, Random& random, Work& work) {
    while (!broken_.empty() && ticks_for(visits_) <= ticks) {
      step(broken_[random.below(uint32_t(broken_.size()))], random);
    }
    work.specialist_ticks += ticks_for(std::exchange(visits_, 0));
    return broken_.empty() ? Answer::satisfiable : Answer::unknown;
  }

 private:
  static constexpr uint64_t kVisitsPerStep = 20, kVisitsPerUse = 5;
  static constexpr uint64_t kVisitsPerNewTerm = 60;
  // The chance of a move that changes nothing, where none gains.
  static constexpr double kSideways = 0.2;
  // So that no cost outgrows its 32 bits.
  static constexpr double kLongestPeriod = 1 << 26;

  // Fitted by benchmarks/gene_ticks.py.
  static uint64_t ticks_for(uint64_t visits) { return 8 * visits / 5; }

  // What a clause asks of one domain. It lists the values that satisfy it, with a sign of -1, or
  // else those that do not, with a sign of 1, whichever are fewer.
  struct Term {
    uint32_t domain, first, end;
    int32_t sign;
  };
  struct Constraint {
    uint32_t first, end;
    // Its true terms: their number, and the XOR of their places.
    uint32_t count = 0, witness = 0;
    int32_t weight = 1;
    uint32_t place_if_broken = 0;
  };
  struct Use {
    uint32_t constraint, term;
  };

  void add(Literals clause) {
    sorted_.assign(clause.begin(), clause.end());
    const auto domain_of = [&](Lit literal) { return domains_.members[literal.var()].domain; };
    std::sort(sorted_.begin(), sorted_.end(), [&](Lit a, Lit b) {
      return std::pair(domain_of(a), a) < std::pair(domain_of(b), b);
    });
    Constraint constraint{uint32_t(terms_.size()), 0};
    const size_t listed_before = listed_.size();
    for (auto from = sorted_.begin(), to = from; from != sorted_.end(); from = to) {
      to = std::find_if(from, sorted_.end(),
                        [&](Lit x) { return domain_of(x) != domain_of(*from); });
      if (add_term(domain_of(*from), {&*from, size_t(to - from)}, constraint)) continue;
      terms_.resize(constraint.first);
      return listed_.resize(listed_before);
    }
    constraint.end = uint32_t(terms_.size());
    const auto id = uint32_t(constraints_.size());
    constraints_.push_back(constraint);
    for (uint32_t term = constraint.first; term < constraint.end; term++) {
      for (const uint32_t value : values_of(terms_[term])) uses_[value].push_back({id, term});
    }
    if (constraint.count == 0) note_broken(id);
    charge_critical(constraint, 1);
  }

  // Returns false if every value satisfies these literals.
  bool add_term(uint32_t domain, Literals literals, Constraint& constraint) {
    const uint32_t start = domains_.starts[domain], size = domains_.size(domain);
    satisfies_.assign(size, false);
    for (const Lit literal : literals) {
      const std::vector<bool>& is_true = domains_.members[literal.var()].is_true;
      for (uint32_t k = 0; k < size; k++) satisfies_[k] |= is_true[k] == literal.positive();
    }
    visits_ += kVisitsPerNewTerm + (1 + literals.size) * size;
    const auto satisfying = uint32_t(std::count(satisfies_.begin(), satisfies_.end(), true));
    if (satisfying == size) return false;
    const bool lists_satisfying = 2 * satisfying < size;
    const auto first = uint32_t(listed_.size());
    for (uint32_t k = 0; k < size; k++) {
      if (satisfies_[k] == lists_satisfying) listed_.push_back(start + k);
    }
    if (satisfies_[chosen_[domain] - start]) {
      constraint.count++;
      constraint.witness ^= uint32_t(terms_.size());
    }
    terms_.push_back({domain, first, uint32_t(listed_.size()), lists_satisfying ? -1 : 1});
    return true;
  }

  Span<const uint32_t> values_of(const Term& term) const {
    return {listed_.data() + term.first, term.end - term.first};
  }

  // A term counts in the costs while no other term of its clause is true.
  void charge(uint32_t place, int32_t weight) {
    const Term& term = terms_[place];
    for (const uint32_t value : values_of(term)) costs_[value] += term.sign * weight;
    visits_ += term.end - term.first;
  }

  void charge_critical(const Constraint& constraint, int32_t weight) {
    if (constraint.count == 1) charge(constraint.witness, weight);
    if (constraint.count != 0) return;
    for (uint32_t term = constraint.first; term < constraint.end; term++) charge(term, weight);
  }

  void note_broken(uint32_t id) {
    constraints_[id].place_if_broken = uint32_t(broken_.size());
    broken_.push_back(id);
  }

  void note_mended(uint32_t id) {
    const uint32_t place = constraints_[id].place_if_broken;
    constraints_[broken_[place] = broken_.back()].place_if_broken = place;
    broken_.pop_back();
  }

  void step(uint32_t id, Random& random) {
    const Constraint& constraint = constraints_[id];
    // Of equal moves, the one to the value that was left longest ago.
    int64_t best = INT64_MAX;
    uint32_t best_domain = 0, best_value = 0;
    for (uint32_t term = constraint.first; term < constraint.end; term++) {
      const uint32_t domain = terms_[term].domain, present = chosen_[domain];
      for (uint32_t value = domains_.starts[domain]; value < domains_.starts[domain + 1]; value++) {
        const int64_t rank =
            int64_t(costs_[value] - costs_[present]) * (int64_t(1) << 32) + left_at_[value];
        if (rank >= best || value == present) continue;
        best = rank;
        best_domain = domain;
        best_value = value;
      }
      visits_ += domains_.size(domain);
    }
    visits_ += kVisitsPerStep;
    if (best < 0 || (best >> 32 == 0 && random.fraction() < kSideways))
      return move(best_domain, best_value);
    add_weight(id);
  }

  void move(uint32_t domain, uint32_t value) {
    const uint32_t old = std::exchange(chosen_[domain], value);
    left_at_[old] = ++moves_;
    for (const Use use : uses_[old]) turn(use, terms_[use.term].sign > 0);
    for (const Use use : uses_[value]) turn(use, terms_[use.term].sign < 0);
    visits_ += kVisitsPerUse * (uses_[old].size() + uses_[value].size());
  }

  void turn(Use use, bool is_true) {
    Constraint& constraint = constraints_[use.constraint];
    if (!is_true) constraint.witness ^= use.term;
    const uint32_t others = is_true ? constraint.count++ : --constraint.count;
    const int32_t change = is_true ? -constraint.weight : constraint.weight;
    if (others == 1) charge(constraint.witness, change);
    if (is_true) constraint.witness ^= use.term;
    if (others != 0) return;
    for (uint32_t term = constraint.first; term < constraint.end; term++) {
      if (term != use.term) charge(term, change);
    }
    is_true ? note_mended(use.constraint) : note_broken(use.constraint);
  }

  // After each period the weights are halved, so that old minima are forgotten.
  void add_weight(uint32_t id) {
    if (constraints_[id].weight++ == 1) heavy_.push_back(id);
    charge_critical(constraints_[id], 1);
    if (++additions_ % period_ != 0) return;
    size_t kept = 0;
    for (const uint32_t each : heavy_) {
      Constraint& constraint = constraints_[each];
      const int32_t loss = constraint.weight / 2;
      charge_critical(constraint, -loss);
      if ((constraint.weight -= loss) > 1) heavy_[kept++] = each;
    }
    visits_ += kVisitsPerUse * heavy_.size();
    heavy_.resize(kept);
  }

  Domains domains_;
  std::vector<Constraint> constraints_;
  std::vector<Term> terms_;
  std::vector<uint32_t> listed_;
  // By domain.
  std::vector<uint32_t> chosen_;
  // By value: the weight that would be broken with it, less a constant of its domain; the move that
  // last left it; and the terms that list it.
  std::vector<int32_t> costs_;
  std::vector<uint32_t> left_at_;
  std::vector<std::vector<Use>> uses_;
  std::vector<uint32_t> broken_, heavy_;
  const uint64_t period_;
  uint32_t moves_ = 0;
  uint64_t additions_ = 0, visits_ = 0;

  std::vector<Lit> sorted_, model_;
  std::vector<uint8_t> satisfies_;
};

}  // namespace adssec
