#include "preprocess/symmetry.hpp"

#include <algorithm>
#include <initializer_list>
#include <numeric>
#include <tuple>
#include <utility>

#include "preprocess/automorphisms.hpp"
#include "preprocess/interchangeable.hpp"
#include "preprocess/symmetry_proof.hpp"

namespace adssec::preprocessing {
namespace {

// Every clause here holds in the greatest model, which makes the base's points true where it can,
// and then the other variables' preferred literals.
class SymmetryBreaker {
 public:
  SymmetryBreaker(Database& database, Base base, size_t length)
      : database_(database),
        base_(std::move(base)),
        length_(length),
        places_(base_.preferred.size(), kLater) {
    for (uint32_t k = 0; k < base_.points.size(); k++) {
      const Lit point = base_.points[k].literal;
      base_.preferred[point.var()] = point;
      places_[point.var()] = k;
    }
  }

  void run(std::vector<Stabiliser> chain) {
    std::vector<Permutation> generators;
    for (size_t k = 0; k < chain.size() && !database_.unsatisfiable(); k++) {
      if (fix(base_.points[k], chain[k])) continue;
      for (const Lit other : chain[k].orbit) add({base_.points[k].literal, ~other});
      for (Permutation& generator : chain[k].generators) generators.push_back(std::move(generator));
    }
    if (database_.unsatisfiable() || generators.empty()) return;
    // The last are the sparsest, and so the likeliest to swap two rows.
    std::reverse(generators.begin(), generators.end());
    std::vector<RowSet> sets = extract_row_sets(database_, generators);
    order_variables(sets);
    for (const RowSet& rows : sets) {
      for (size_t k = 1; k < rows.size(); k++) add_lex_leader(swap_of(rows[k - 1], rows[k]));
    }
    for (size_t k = generators.size(); k-- > 0;) add_lex_leader(generators[k]);
  }

 private:
  static constexpr uint32_t kLater = UINT32_MAX;

  // A point is at least as true as any literal in its orbit. Where the orbit holds a clause,
  // that makes it true.
  bool fix(const Base::Point& point, const Stabiliser& stabiliser) {
    // The clause's other literals are false only if each earlier point is true.
    all_fixed_ = all_fixed_ && stabiliser.covers_clause;
    if (!all_fixed_) return false;
    add({point.literal});
    database_.ledger.count("symmetry.units");
    return true;
  }

  // After the points come the classes. Within one, a variable precedes those in later rows.
  void order_variables(std::vector<RowSet>& sets) {
    std::vector<uint64_t> row_sums(places_.size());
    for (RowSet& rows : sets) {
      std::vector<std::pair<uint32_t, std::vector<Lit>>> keyed;
      for (std::vector<Lit>& row : rows) {
        uint32_t first = kLater;
        for (const Lit literal : row) first = std::min(first, places_[literal.var()]);
        database_.ticks += 100 + 100 * row.size();
        keyed.emplace_back(first, std::move(row));
      }
      std::sort(keyed.begin(), keyed.end());
      for (size_t k = 0; k < rows.size(); k++) {
        rows[k] = std::move(keyed[k].second);
        for (const Lit literal : rows[k]) row_sums[literal.var()] += k;
      }
    }
    std::vector<Var> order(places_.size());
    std::iota(order.begin(), order.end(), 0);
    const auto key = [&](Var x) {
      return std::tuple(places_[x], base_.classes[x], row_sums[x], x);
    };
    std::sort(order.begin(), order.end(), [&](Var a, Var b) { return key(a) < key(b); });
    for (uint32_t k = 0; k < order.size(); k++) places_[order[k]] = k;
    database_.ticks += 100 * order.size();
  }

  // Three clauses and a new variable for each place (Devriendt and others 2016).
  void add_lex_leader(const Permutation& symmetry) {
    if (!database_.may_work()) return;
    std::vector<std::tuple<uint32_t, Lit, Lit>> pairs;
    for (const auto& [from, to] : symmetry.moves()) {
      // The second of two swapped literals is equal to its image once the first is.
      if (places_[to.var()] < places_[from.var()] && symmetry(to) == from) continue;
      const Lit literal = base_.preferred[from.var()];
      pairs.emplace_back(places_[from.var()], literal, to.negated_if(literal != from));
    }
    std::sort(pairs.begin(), pairs.end());
    database_.ticks += 50 * symmetry.moves().size();
    // True if the model equals its image in every place so far.
    Lit equal = kTrue;
    size_t left = length_;
    for (size_t k = 0; k < pairs.size() && !database_.unsatisfiable(); k++) {
      const auto [place, literal, image] = pairs[k];
      if (value(literal) != 0 && value(literal) == value(image)) continue;
      add({~equal, literal, ~image});
      const bool decided = image == ~literal || (value(literal) > 0 && value(image) < 0);
      if (decided || --left == 0 || k + 1 == pairs.size() || !database_.ledger.can_invent()) break;
      const Lit earlier = std::exchange(equal, Lit::of(database_.add_variable(), true));
      add({equal, ~earlier, literal});
      add({equal, ~earlier, ~image});
    }
    database_.ledger.count("symmetry.lex_leaders");
  }

  int value(Lit literal) const {
    return literal.var() == 0 ? int8_t(phase_of(literal)) : database_.value(literal);
  }

  void add(std::initializer_list<Lit> literals) {
    clause_.clear();
    for (const Lit literal : literals) {
      if (value(literal) > 0 || database_.unsatisfiable()) return;
      if (value(literal) == 0) clause_.push_back(literal);
    }
    if (database_.drop_repeats(clause_)) database_.insert(span_of(clause_));
    database_.propagate();
  }

  Database& database_;
  Base base_;
  const size_t length_;
  // By variable: its place in the order.
  std::vector<uint32_t> places_;
  bool all_fixed_ = true;
  std::vector<Lit> clause_;
};

}  // namespace

void break_symmetries(Database& database, uint64_t budget, size_t length) {
  database.propagate();
  database.allow(budget);
  // The graph has two entries for each literal, and addresses them with 32 bits.
  if (database.clauses() == 0 || database.words() > INT32_MAX || !database.may_work()) return;
  Base base;
  std::vector<Stabiliser> chain;
  {
    const FormulaGraph graph(database);
    Partition partition(database, graph);
    if (!partition.refine() || partition.discrete()) return;
    base = choose_base(database, graph, partition, budget / 8);
    if (!database.may_work()) return;
    chain = find_automorphisms(database, graph, partition, base, budget / 8);
  }
  // What was found is used even if the search ran out.
  database.allow(budget / 4);
  if (!database.connected()) database.connect();
  if (database.ledger.proving()) {
    database.allow(4 * budget);
    return fix_points_with_proof(database, base, chain);
  }
  SymmetryBreaker(database, std::move(base), length).run(std::move(chain));
}

}  // namespace adssec::preprocessing
