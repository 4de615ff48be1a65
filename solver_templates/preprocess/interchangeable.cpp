#include "preprocess/interchangeable.hpp"

#include <algorithm>
#include <utility>

namespace adssec::preprocessing {
namespace {

// If s swaps two rows and g is a symmetry, swapping their images under g is one too. Where one
// image is a known row and the other is new, the set has grown.
class RowFinder {
 public:
  RowFinder(Database& database, const std::vector<Permutation>& generators)
      : explained(generators.size()),
        database_(database),
        generators_(generators),
        movers_(size_t(database.variables()) + 1),
        spots_(movers_.size()) {
    for (uint32_t k = 0; k < generators.size(); k++) {
      for (const auto& [from, to] : generators[k].moves()) movers_[from.var()].push_back(k);
      database.ticks += 25 * generators[k].moves().size();
    }
    database.ticks += 10 * movers_.size();
  }

  // Empty unless the seed is a swap that grows to three rows.
  RowSet grow(const Permutation& seed) {
    if (!start_from(seed)) return {};
    for (const uint32_t mover : movers_of_first_column(0, 1)) {
      if (orient(generators_[mover]) && add_image(0, 1, generators_[mover])) break;
    }
    for (size_t row = 1; row < rows_.size() && rows_.size() > 2 && database_.may_work(); row++) {
      for (const uint32_t mover : movers_of_first_column(row, parents_[row])) {
        add_image(row, parents_[row], generators_[mover]);
      }
    }
    for (size_t row = 0; row < rows_.size() && rows_.size() > 2; row++) {
      for (const uint32_t mover : movers_[rows_[row][0].var()]) {
        explained[mover] = explained[mover] || permutes_rows(generators_[mover]);
      }
    }
    for (const std::vector<Lit>& row : rows_) {
      for (const Lit literal : row) spots_[literal.var()] = {};
    }
    return rows_.size() > 2 ? rows_ : RowSet();
  }

  // By generator: whether a set of rows accounts for it.
  std::vector<uint8_t> explained;

 private:
  static constexpr uint32_t kNoRow = UINT32_MAX;
  struct Spot {
    uint32_t row = kNoRow, column = 0;
  };

  bool known(Lit literal) const { return spots_[literal.var()].row != kNoRow; }

  void locate(size_t row) {
    for (uint32_t k = 0; k < rows_[row].size(); k++)
      spots_[rows_[row][k].var()] = {uint32_t(row), k};
  }

  // Which of each pair belongs to which row is still unknown.
  bool start_from(const Permutation& seed) {
    rows_.assign(2, {});
    parents_.assign(2, 0);
    database_.ticks += 50 + 30 * seed.moves().size();
    for (const auto& [from, to] : seed.moves()) {
      if (from.var() == to.var() || seed(to) != from) return false;
      if (to < from) continue;
      rows_[0].push_back(from);
      rows_[1].push_back(to);
    }
    locate(0);
    locate(1);
    return true;
  }

  std::vector<uint32_t> movers_of_first_column(size_t one, size_t other) {
    std::vector<uint32_t> movers = movers_[rows_[one][0].var()];
    const std::vector<uint32_t>& more = movers_[rows_[other][0].var()];
    movers.insert(movers.end(), more.begin(), more.end());
    database_.ticks += 40 + movers.size();
    return movers;
  }

  // Puts into the second row the literals that the swap's image shares with the swap.
  bool orient(const Permutation& mover) {
    std::vector<Lit> shared;
    for (size_t column = 0; column < rows_[0].size(); column++) {
      const Lit a = mover(rows_[0][column]), b = mover(rows_[1][column]);
      database_.ticks += 50;
      if (known(a) == known(b)) return false;
      shared.push_back(known(a) ? a : b);
    }
    for (const Lit literal : shared) {
      const Spot spot = spots_[literal.var()];
      if (spot.row == 1) continue;
      std::swap(rows_[0][spot.column], rows_[1][spot.column]);
      std::swap(spots_[rows_[0][spot.column].var()], spots_[rows_[1][spot.column].var()]);
    }
    return true;
  }

  bool add_image(size_t one, size_t other, const Permutation& mover) {
    fresh_.resize(rows_[0].size());
    uint32_t parent = kNoRow;
    for (size_t column = 0; column < fresh_.size(); column++) {
      Lit old = mover(rows_[one][column]), added = mover(rows_[other][column]);
      database_.ticks += 50;
      if (known(added)) std::swap(old, added);
      const Spot spot = spots_[old.var()];
      if (!known(old) || known(added) || (column > 0 && spot.row != parent)) return false;
      parent = spot.row;
      fresh_[spot.column] = added.negated_if(old != rows_[parent][spot.column]);
    }
    rows_.push_back(fresh_);
    parents_.push_back(parent);
    locate(rows_.size() - 1);
    return true;
  }

  // Dropping one that does more would only leave some symmetry unbroken.
  bool permutes_rows(const Permutation& generator) {
    return std::all_of(generator.moves().begin(), generator.moves().end(), [&](const auto& move) {
      database_.ticks += 5;
      return known(move.first) && known(move.second) && move.first.var() != move.second.var() &&
             spots_[move.first.var()].column == spots_[move.second.var()].column;
    });
  }

  Database& database_;
  const std::vector<Permutation>& generators_;
  // By variable: the generators that move it, and where it stands in the rows at hand.
  std::vector<std::vector<uint32_t>> movers_;
  std::vector<Spot> spots_;
  RowSet rows_;
  // For each row, the one through which it was found.
  std::vector<uint32_t> parents_;
  std::vector<Lit> fresh_;
};

}  // namespace

Permutation swap_of(const std::vector<Lit>& one, const std::vector<Lit>& other) {
  std::vector<Permutation::Move> moves;
  for (size_t k = 0; k < one.size(); k++) {
    moves.emplace_back(one[k], other[k]);
    moves.emplace_back(other[k], one[k]);
  }
  return Permutation(std::move(moves));
}

std::vector<RowSet> extract_row_sets(Database& database, std::vector<Permutation>& generators) {
  RowFinder finder(database, generators);
  std::vector<RowSet> sets;
  for (size_t k = 0; k < generators.size() && database.may_work(); k++) {
    if (finder.explained[k]) continue;
    RowSet rows = finder.grow(generators[k]);
    if (!rows.empty()) sets.push_back(std::move(rows));
  }
  std::vector<Permutation> others;
  for (size_t k = 0; k < generators.size(); k++) {
    if (!finder.explained[k]) others.push_back(std::move(generators[k]));
  }
  generators = std::move(others);
  database.ledger.count("symmetry.row_sets", sets.size());
  return sets;
}

}  // namespace adssec::preprocessing
