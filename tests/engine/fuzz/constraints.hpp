// Formulas with symmetries, XORs or cardinality constraints. Most have few models or just none,
// so that one clause too many changes the answer.
#pragma once

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>
#include <vector>

#include "checker.hpp"
#include "formula/random.hpp"

namespace fuzz {

class ConstraintGenerator {
 public:
  explicit ConstraintGenerator(adssec::Random& random) : random_(random) {}

  std::vector<Clause> formula() {
    void (ConstraintGenerator::* const kinds[])() = {
        &ConstraintGenerator::orbits,     &ConstraintGenerator::orbits,
        &ConstraintGenerator::rings,      &ConstraintGenerator::equations,
        &ConstraintGenerator::equations,  &ConstraintGenerator::assignment,
        &ConstraintGenerator::assignment, &ConstraintGenerator::colouring};
    while (clauses_.empty()) (this->*kinds[between(0, 7)])();
    return clauses_;
  }

  int variables() const { return int(planted_.size()) - 1; }

 private:
  int between(int low, int high) { return low + int(random_.below(uint32_t(high - low + 1))); }
  bool one_in(int times) { return between(1, times) == 1; }

  int fresh() {
    planted_.push_back(one_in(2));
    return variables();
  }
  bool holds(int literal) const { return planted_[std::abs(literal)] == (literal > 0); }
  bool holds(const Clause& clause) const {
    return std::any_of(clause.begin(), clause.end(), [&](int x) { return holds(x); });
  }

  // Over distinct variables up to `highest`.
  Clause any_clause(int size, int highest) {
    std::set<int> chosen;
    while (int(chosen.size()) < std::min(size, highest)) chosen.insert(between(1, highest));
    Clause clause;
    for (const int variable : chosen) clause.push_back(one_in(2) ? variable : -variable);
    return clause;
  }

  // Images by variable, for a matrix whose rows, and perhaps columns and signs, may move.
  std::vector<Clause> matrix_group(int rows, int columns) {
    const bool swaps = !one_in(4), turns = one_in(3), mirrors = one_in(3), flips = one_in(5);
    std::vector<Clause> group(5, Clause(planted_.size()));
    for (Clause& images : group) std::iota(images.begin(), images.end(), 0);
    for (int row = 0; row < rows; row++) {
      for (int column = 0; column < columns; column++) {
        const auto at = [&](int r, int c) { return 1 + r * columns + c; };
        const int x = at(row, column);
        group[0][x] = at((row + 1) % rows, column);
        if (swaps && row < 2) group[1][x] = at(1 - row, column);
        if (turns) group[2][x] = at(row, (column + 1) % columns);
        if (mirrors && column < 2) group[3][x] = at(row, 1 - column);
        if (flips) group[4][x] = -x;
      }
    }
    return group;
  }

  static std::vector<Clause> orbit_of(Clause clause, const std::vector<Clause>& group) {
    std::sort(clause.begin(), clause.end());
    std::vector<Clause> orbit{clause};
    std::set<Clause> seen{clause};
    for (size_t k = 0; k < orbit.size() && orbit.size() <= 120; k++) {
      for (const Clause& images : group) {
        Clause image = orbit[k];
        for (int& x : image) x = x > 0 ? images[x] : -images[-x];
        std::sort(image.begin(), image.end());
        if (seen.insert(image).second) orbit.push_back(image);
      }
    }
    return orbit.size() <= 120 ? orbit : std::vector<Clause>();
  }

  void orbits() {
    const int rows = between(2, 5), columns = between(2, 6);
    for (int count = rows * columns + between(0, 4); count > 0; count--) fresh();
    const std::vector<Clause> group = matrix_group(rows, columns);
    std::set<Clause> all;
    const auto add = [&](const Clause& clause, bool checked) {
      const std::vector<Clause> orbit = orbit_of(clause, group);
      const auto kept = [&](const Clause& each) { return holds(each); };
      if (!checked || std::all_of(orbit.begin(), orbit.end(), kept))
        all.insert(orbit.begin(), orbit.end());
    };
    // Some columns choose one row each, as a node chooses a colour.
    for (int column = one_in(2) ? between(1, columns) : 0; column > 0; column--) {
      Clause some;
      const int chosen = between(0, rows - 1);
      for (int row = 0; row < rows; row++) {
        some.push_back(column + row * columns);
        planted_[some.back()] = row == chosen;
      }
      add(some, true);
      add({-some[0], -some[1]}, true);
    }
    for (int tries = between(10, 80); tries > 0 && all.size() < 400; tries--) {
      add(any_clause(between(2, 4), variables()), !one_in(80));
    }
    clauses_.assign(all.begin(), all.end());
  }

  // Rings of different lengths around alike hubs, which colour refinement cannot tell apart.
  void rings() {
    for (int hubs = between(2, 3); hubs > 0; hubs--) {
      const int hub = fresh();
      for (const int length : one_in(2) ? Clause{3, 3, 6} : Clause{6, 3, 3}) {
        const int first = variables() + 1;
        for (int k = 0; k < length; k++) {
          const int x = fresh(), next = first + (k + 1) % length;
          clauses_.insert(clauses_.end(), {{-x, -next}, {x, next, hub}});
        }
      }
    }
  }

  void add_xor(const Clause& literals, bool wrong) {
    int parity = wrong;
    for (const int literal : literals) parity ^= holds(literal);
    for (int values = 0; values < 1 << literals.size(); values++) {
      if (__builtin_parity(values) == parity) continue;
      Clause& clause = clauses_.emplace_back(literals);
      for (size_t k = 0; k < clause.size(); k++) clause[k] *= values >> k & 1 ? -1 : 1;
      // A shorter clause may stand in for one of the XOR's.
      if (one_in(60) && holds(clause[0]) && clause.size() > 2) clause.pop_back();
    }
  }

  void equations() {
    const int count = between(6, 26), longest = between(3, 5), outer = between(3, count);
    while (variables() < count) fresh();
    const bool wrong = one_in(2);
    for (int rows = between(count / 2, count + 5); rows > 0; rows--) {
      add_xor(any_clause(between(3, longest), count), wrong && one_in(2));
    }
    for (int tries = one_in(4) ? 0 : between(1, 4 * outer); tries > 0; tries--) {
      const Clause clause = any_clause(between(2, 4), outer);
      if (holds(clause)) clauses_.push_back(clause);
    }
    // Enough small systems beside it keep the matrix sparse.
    for (int copies = one_in(4) ? 100 : 0; copies > 0; copies--) {
      const int a = fresh(), b = fresh(), c = fresh(), d = fresh(), e = fresh(), f = fresh();
      for (const Clause& row : {Clause{a, b, c}, {a, d, e}, {b, d, f}, {c, e, f}})
        add_xor(row, false);
    }
  }

  void at_least(int bound, const Clause& literals) {
    for (int subset = 0; subset < 1 << literals.size(); subset++) {
      if (__builtin_popcount(subset) + bound != int(literals.size()) + 1) continue;
      Clause& clause = clauses_.emplace_back();
      for (size_t k = 0; k < literals.size(); k++) {
        if (subset >> k & 1) clause.push_back(literals[k]);
      }
    }
  }

  void at_most(int bound, Clause literals, bool sequential) {
    for (int& literal : literals) literal = -literal;
    if (bound > 1 || !sequential) return at_least(int(literals.size()) - bound, literals);
    for (size_t k = 0, earlier = 0; k < literals.size(); k++) {
      const int seen = fresh(), before = int(std::exchange(earlier, seen));
      clauses_.push_back({literals[k], seen});
      if (k > 0) clauses_.insert(clauses_.end(), {{-before, seen}, {-before, literals[k]}});
    }
  }

  // Each job needs some machines, and the machines have about as much room as that takes.
  void assignment() {
    const int need = one_in(4) ? 2 : 1, room = one_in(4) ? 2 : 1, machines = between(3, 5);
    const int jobs = std::min(7, machines * room / need + !one_in(3));
    const bool sequential = !one_in(3), exact = one_in(3), sparse = one_in(2);
    std::vector<Clause> loads(machines);
    for (int job = 0; job < jobs; job++) {
      Clause choices;
      for (int machine = 0; machine < machines; machine++) {
        if (sparse && machine >= need && one_in(4)) continue;
        choices.push_back(fresh());
        loads[(machine + job) % machines].push_back(choices.back());
      }
      at_least(need, choices);
      if (exact) at_most(need, choices, sequential);
    }
    for (const Clause& load : loads) at_most(room, load, sequential);
    for (int count = between(-3, 3); count > 0; count--)
      clauses_.push_back(any_clause(between(1, 3), variables()));
    if (one_in(3)) clauses_.erase(clauses_.begin() + between(0, int(clauses_.size()) - 1));
  }

  // A nearly complete graph. A node may lack a colour, and an edge may allow one or come twice.
  void colouring() {
    const int colours = between(3, 5), nodes = colours + between(1, 2), rarity = between(8, 60);
    std::vector<Clause> users(colours);
    for (int node = 0; node < nodes; node++) {
      Clause choices;
      for (int colour = 0; colour < colours; colour++) {
        if (colour > 0 && one_in(12)) continue;
        choices.push_back(one_in(2) ? fresh() : -fresh());
        for (const int other : users[colour]) {
          const size_t copies = one_in(rarity) ? 0 : between(1, 2);
          clauses_.insert(clauses_.end(), copies, {-other, -choices.back()});
        }
        users[colour].push_back(choices.back());
      }
      clauses_.push_back(choices);
    }
  }

  adssec::Random& random_;
  // By variable: its value in a model that most of the clauses are chosen to fit.
  std::vector<bool> planted_{false};
  std::vector<Clause> clauses_;
};

}  // namespace fuzz
