#include "preprocess/substitute.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace adssec::preprocessing {
namespace {

// The literals that each literal implies through one binary clause.
struct Implications {
  Implications(Database& database, const Clauses& learnt) : starts(database.marks.size() + 2) {
    Clauses binaries;
    database.for_each_clause([&](ClauseRef clause) {
      if (database.size(clause) == 2) binaries.add(database.literals(clause));
    });
    for (const Literals clause : learnt) {
      if (clause.size != 2 || database.value(clause[0]) || database.value(clause[1])) continue;
      binaries.add(clause);
    }
    for (const Literals clause : binaries) {
      for (const Lit literal : clause) starts[(~literal).code + 2]++;
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    implied.resize(starts.back());
    for (const Literals clause : binaries) {
      for (const int k : {0, 1}) implied[starts[(~clause[k]).code + 1]++] = clause[1 - k];
    }
    database.ticks += database.words() + 12 * implied.size() + 10 * starts.size();
  }

  // A literal's are implied[starts[code]] up to the next code's start.
  std::vector<uint32_t> starts;
  std::vector<Lit> implied;
};

// Calls `visit` with each strongly connected component of several literals (Tarjan 1972).
template <class Visit>
void for_each_cycle(const Implications& graph, Visit visit) {
  constexpr uint32_t kDone = UINT32_MAX;
  struct Frame {
    Lit literal;
    uint32_t next_edge, place;
  };
  // The lowest place on `open` that a literal reaches, counted from 1; 0 before its visit.
  std::vector<uint32_t> lowest(graph.starts.size() - 2);
  std::vector<Frame> path;
  std::vector<Lit> open;
  const auto enter = [&](Lit literal) {
    open.push_back(literal);
    lowest[literal.code] = uint32_t(open.size());
    path.push_back({literal, graph.starts[literal.code], lowest[literal.code]});
  };
  for (uint32_t root = 2; root < lowest.size(); root++) {
    if (lowest[root] == 0) enter({root});
    while (!path.empty()) {
      Frame& frame = path.back();
      uint32_t& low = lowest[frame.literal.code];
      if (frame.next_edge < graph.starts[frame.literal.code + 1]) {
        const Lit next = graph.implied[frame.next_edge];
        if (lowest[next.code] == 0) {
          enter(next);
        } else {
          low = std::min(low, lowest[next.code]);
          frame.next_edge++;
        }
        continue;
      }
      if (low == frame.place) {
        const Literals component{&open[low - 1], open.size() - (low - 1)};
        if (component.size > 1) visit(component);
        for (const Lit literal : component) lowest[literal.code] = kDone;
        open.resize(frame.place - 1);
      }
      path.pop_back();
    }
  }
}

}  // namespace

void substitute_equivalences(Database& database, const Clauses& learnt) {
  // All are proved before any is used, since merging deletes the clauses that they rest on.
  std::vector<std::pair<Lit, Lit>> pairs;
  const auto before = [&](Lit a, Lit b) {
    return std::pair(!database.frozen(a.var()), a.var()) <
           std::pair(!database.frozen(b.var()), b.var());
  };
  for_each_cycle(Implications(database, learnt), [&](Literals cycle) {
    const Lit kept = *std::min_element(cycle.begin(), cycle.end(), before);
    if (std::find(cycle.begin(), cycle.end(), ~kept) != cycle.end()) {
      database.ledger.added({&kept, 1});
      return database.ledger.refute();
    }
    // The negated literals form a cycle too.
    if (!kept.positive()) return;
    for (const Lit literal : cycle) {
      if (literal == kept || database.frozen(literal.var())) continue;
      for (const bool flip : {false, true}) {
        const Lit clause[] = {literal.negated_if(flip), kept.negated_if(!flip)};
        database.ledger.added({clause, 2});
      }
      pairs.emplace_back(literal, kept);
    }
  });
  if (pairs.empty() || database.unsatisfiable()) return;
  if (!database.connected()) database.connect();
  for (const auto& [literal, kept] : pairs) database.merge(literal, kept);
  database.ledger.count("substitute.variables", pairs.size());
}

}  // namespace adssec::preprocessing
