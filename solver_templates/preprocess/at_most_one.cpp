#include "preprocess/at_most_one.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace adssec::preprocessing {
namespace {

// Between the variables that are no helpers. It has no rivals at all if there is no helper.
Exclusions nested_exclusions(Database& database) {
  const Exclusions direct = direct_exclusions(database);
  std::vector<uint8_t> helper(size_t(database.variables()) + 1);
  for (Var variable = 1; variable <= database.variables(); variable++) {
    const Lit x = Lit::of(variable, true);
    helper[variable] = database.count(x) > 0 && database.count(x) == direct.of(~x).size &&
                       database.count(~x) > 0 && database.count(~x) == direct.of(x).size;
  }
  const bool any = std::count(helper.begin(), helper.end(), 1) > 0;
  Exclusions graph{{0}, {}};
  std::vector<uint32_t> reached_from(database.marks.size());
  std::vector<Lit> open;
  for (uint32_t code = 0; code < reached_from.size(); code++) {
    const Lit root{code};
    if (any && !helper[root.var()] && database.may_work()) open.push_back(root);
    while (!open.empty()) {
      const Literals rivals = direct.of(open.back());
      open.pop_back();
      database.ticks += 10 + 12 * rivals.size;
      for (const Lit rival : rivals) {
        if (rival.var() == root.var() || std::exchange(reached_from[rival.code], code) == code) {
          continue;
        }
        helper[rival.var()] ? open.push_back(~rival) : graph.rivals.push_back(rival);
      }
    }
    graph.starts.push_back(graph.rivals.size());
  }
  return graph;
}

// Grows a maximal clique from each pair that no earlier clique holds.
class CliqueCover {
 public:
  CliqueCover(Database& database, const Exclusions& graph)
      : database_(database),
        graph_(graph),
        covered_(graph.rivals.size()),
        depths_(database.marks.size()),
        wanted_(depths_.size()),
        finished_(depths_.size()) {}

  Clauses run() {
    // With the larger degree first, a pair costs only the smaller one.
    std::vector<std::pair<size_t, Lit>> roots;
    for (uint32_t code = 2; code < depths_.size(); code++) {
      if (graph_.of({code}).size >= 2) roots.emplace_back(graph_.of({code}).size, Lit{code});
    }
    std::sort(roots.rbegin(), roots.rend());
    database_.ticks += 3 * depths_.size() + 60 * roots.size();
    for (size_t k = 0; k < roots.size() && database_.may_work(); k++) cover(roots[k].second);
    database_.ledger.count("cardinality.found", count_);
    return std::move(cliques_);
  }

 private:
  void cover(Lit root) {
    const Literals rivals = graph_.of(root);
    for (size_t k = 0; k < rivals.size; k++) {
      depths_[rivals[k].code] = 1;
      wanted_[rivals[k].code] =
          !covered_[graph_.starts[root.code] + k] && !finished_[rivals[k].code];
    }
    for (const Lit rival : rivals) {
      if (wanted_[rival.code] && database_.may_work()) grow(root, rival);
    }
    for (const Lit rival : rivals) depths_[rival.code] = wanted_[rival.code] = 0;
    finished_[root.code] = true;
    database_.ticks += 20 + 6 * rivals.size;
  }

  void grow(Lit root, Lit next) {
    clique_.assign(1, root);
    raised_.clear();
    while (next != kTrue) {
      const auto depth = uint32_t(clique_.size());
      const Literals rivals = graph_.of(next);
      clique_.push_back(next);
      next = kTrue;
      for (const Lit rival : rivals) {
        if (depths_[rival.code] != depth) continue;
        depths_[rival.code]++;
        if (depth == 1) raised_.push_back(rival);
        if (next == kTrue || wanted_[rival.code] > wanted_[next.code]) next = rival;
      }
      database_.ticks += 15 + 3 * rivals.size;
    }
    for (const Lit literal : raised_) depths_[literal.code] = 1;
    if (clique_.size() > 2) keep_clique();
  }

  void keep_clique() {
    for (const Lit member : clique_) database_.marks[member.code] = 1;
    for (const Lit member : Literals{&clique_[1], clique_.size() - 1}) {
      const Literals rivals = graph_.of(member);
      uint8_t* const covered = &covered_[graph_.starts[member.code]];
      for (size_t k = 0; k < rivals.size; k++) covered[k] |= database_.marks[rivals[k].code];
      database_.ticks += 10 + rivals.size;
    }
    for (const Lit member : clique_) database_.marks[member.code] = wanted_[member.code] = 0;
    cliques_.add(span_of(clique_));
    count_++;
  }

  Database& database_;
  const Exclusions& graph_;
  // By entry of the graph: whether a clique holds the pair.
  std::vector<uint8_t> covered_;
  // By literal: how many of the clique's first members exclude it, whether its pair with the
  // root is still in no clique, and whether it has been the root.
  std::vector<uint32_t> depths_;
  std::vector<uint8_t> wanted_, finished_;
  std::vector<Lit> clique_, raised_;
  Clauses cliques_;
  uint64_t count_ = 0;
};

}  // namespace

Exclusions direct_exclusions(Database& database) {
  Exclusions graph{std::vector<size_t>(database.marks.size() + 2), {}};
  const auto for_each_pair = [&](auto visit) {
    database.for_each_clause([&](ClauseRef clause) {
      const Literals literals = database.literals(clause);
      if (literals.size != 2) return;
      for (const int k : {0, 1}) visit(~literals[k], ~literals[1 - k]);
    });
  };
  for_each_pair([&](Lit literal, Lit) { graph.starts[literal.code + 2]++; });
  std::partial_sum(graph.starts.begin(), graph.starts.end(), graph.starts.begin());
  graph.rivals.resize(graph.starts.back());
  for_each_pair([&](Lit a, Lit b) { graph.rivals[graph.starts[a.code + 1]++] = b; });
  database.ticks += 2 * database.words() + 6 * graph.rivals.size() + 2 * graph.starts.size();
  return graph;
}

Clauses find_at_most_ones(Database& database) {
  return CliqueCover(database, direct_exclusions(database)).run();
}

Clauses find_nested_at_most_ones(Database& database) {
  return CliqueCover(database, nested_exclusions(database)).run();
}

}  // namespace adssec::preprocessing
