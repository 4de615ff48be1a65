#include "preprocess/crowds.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "preprocess/at_most_one.hpp"

namespace adssec::preprocessing {
namespace {

class CrowdFinder {
 public:
  explicit CrowdFinder(Database& database)
      : database_(database),
        exclusions_(direct_exclusions(database)),
        owners_(database.marks.size(), kNoOwner),
        votes_(owners_.size()) {
    choose_domains();
    link_domains();
  }

  // Each domain in turn is the first of a largest clique.
  bool any(const std::function<bool(const Crowd&)>& test) {
    for (uint32_t first = 0; first < domains_.size() && database_.may_work(); first++) {
      clique_.assign(1, first);
      largest_.clear();
      bound_ = domains_[first].size;
      extend(later_[first]);
      if (largest_.empty()) continue;
      database_.ledger.count("cliques.found");
      if (test(crowd_of(largest_))) return true;
    }
    return false;
  }

 private:
  // Numbers of domains, in ascending order.
  using Group = std::vector<uint32_t>;
  static constexpr uint32_t kNoOwner = UINT32_MAX;

  void choose_domains() {
    std::vector<Literals> clauses;
    database_.for_each_clause([&](ClauseRef clause) {
      if (database_.size(clause) > 2) clauses.push_back(database_.literals(clause));
    });
    const auto longer = [](Literals a, Literals b) { return a.size > b.size; };
    std::stable_sort(clauses.begin(), clauses.end(), longer);
    const auto is_owned = [&](Lit literal) { return owners_[literal.code] != kNoOwner; };
    for (const Literals clause : clauses) {
      if (std::any_of(clause.begin(), clause.end(), is_owned)) continue;
      for (const Lit literal : clause) owners_[literal.code] = uint32_t(domains_.size());
      domains_.push_back(clause);
    }
    database_.ticks += database_.words() + 60 * clauses.size();
  }

  // Two domains are linked if each of at least half the values of the smaller has a rival there.
  void link_domains() {
    later_.resize(domains_.size());
    std::vector<uint32_t> shared(domains_.size());
    std::vector<Lit> counted_for(domains_.size(), kTrue);
    for (uint32_t own = 0; own < domains_.size(); own++) {
      Group met;
      for (const Lit value : domains_[own]) {
        for (const Lit rival : exclusions_.of(value)) {
          const uint32_t other = owners_[rival.code];
          if (other == kNoOwner || other <= own) continue;
          if (std::exchange(counted_for[other], value) == value) continue;
          if (shared[other]++ == 0) met.push_back(other);
        }
      }
      std::sort(met.begin(), met.end());
      for (const uint32_t other : met) {
        if (2 * std::exchange(shared[other], 0) >= domains_[other].size)
          later_[own].push_back(other);
      }
      database_.ticks += 50 * (1 + met.size());
    }
    database_.ticks += 3 * exclusions_.rivals.size();
  }

  // Branch and bound (Carraghan and Pardalos 1990). `open` are linked to the whole clique.
  void extend(const Group& open) {
    if (clique_.size() > bound_) bound_ = (largest_ = clique_).size();
    Group rest;
    for (auto next = open.begin(); clique_.size() + (open.end() - next) > bound_; ++next) {
      if (!database_.may_work()) return;
      const Group& linked = later_[*next];
      rest.clear();
      std::set_intersection(next + 1, open.end(), linked.begin(), linked.end(),
                            std::back_inserter(rest));
      database_.ticks += 20 + 2 * (linked.size() + (open.end() - next));
      clique_.push_back(*next);
      extend(rest);
      clique_.pop_back();
    }
  }

  Crowd crowd_of(const Group& clique) {
    Crowd crowd;
    std::vector<Lit> unplaced;
    for (const uint32_t domain : clique) {
      crowd.domains.add(domains_[domain]);
      unplaced.insert(unplaced.end(), domains_[domain].begin(), domains_[domain].end());
    }
    while (!unplaced.empty() && database_.may_work()) {
      const std::vector<Lit> value = take_value(unplaced);
      if (value.size() > 1) crowd.at_most_ones.add(span_of(value));
    }
    return crowd;
  }

  // The first literal, and of each later domain one that all those before it exclude.
  std::vector<Lit> take_value(std::vector<Lit>& unplaced) {
    std::vector<Lit> value, rest;
    for (const Lit literal : unplaced) {
      const auto members = uint32_t(value.size());
      if (votes_[literal.code] < members ||
          (members > 0 && owners_[value.back().code] == owners_[literal.code])) {
        rest.push_back(literal);
        continue;
      }
      value.push_back(literal);
      // A clause that is written twice gives one vote.
      for (const Lit rival : exclusions_.of(literal)) {
        votes_[rival.code] += votes_[rival.code] == members;
      }
    }
    for (const Lit rival : exclusions_.of(value[0])) votes_[rival.code] = 0;
    for (const Lit member : value) database_.ticks += 3 * exclusions_.of(member).size;
    database_.ticks += 3 * std::exchange(unplaced, std::move(rest)).size();
    return value;
  }

  Database& database_;
  const Exclusions exclusions_;
  // By literal: its domain, and how many of a value's first literals exclude it.
  std::vector<uint32_t> owners_, votes_;
  // The longest come first. Each is linked to these later ones.
  std::vector<Literals> domains_;
  std::vector<Group> later_;
  Group clique_, largest_;
  size_t bound_ = 0;
};

}  // namespace

bool any_crowd(Database& database, const std::function<bool(const Crowd&)>& test) {
  return CrowdFinder(database).any(test);
}

}  // namespace adssec::preprocessing
