// To drop a literal q from a clause that has p, take a symmetry that maps p to q. Define a copy of
// the variables that it moves: their images if q is true, and else themselves. The copy satisfies
// the formula and the shorter clause, and the solver goes on with it. This is the swap of Heule,
// Hunt and Wetzler (2015), but with new names, so that no step depends on a deletion.
#include "preprocess/symmetry_proof.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "preprocess/proof_writer.hpp"

namespace adssec::preprocessing {
namespace {

constexpr uint64_t kTicksPerMove = 60;

// For each literal to which the generators take the point, a symmetry that does so.
using Transversal = std::map<Lit, Permutation>;

// First `inner`, and then `outer`.
Permutation composed(const Permutation& outer, const Permutation& inner) {
  std::vector<Permutation::Move> moves;
  for (const auto& [from, to] : inner.moves()) {
    if (outer(to) != from) moves.emplace_back(from, outer(to));
  }
  for (const auto& [from, to] : outer.moves()) {
    if (inner(from) == from) moves.emplace_back(from, to);
  }
  return Permutation(std::move(moves));
}

// What `symmetry` does, to the images under `renaming`. It moves no more variables than before.
Permutation conjugated(const Permutation& symmetry, const Permutation& renaming) {
  std::vector<Permutation::Move> moves;
  for (const auto& [from, to] : symmetry.moves()) moves.emplace_back(renaming(from), renaming(to));
  return Permutation(std::move(moves));
}

Transversal transversal_of(Database& database, Lit point, Span<const Stabiliser> chain) {
  Transversal found{{point, Permutation({})}};
  std::vector<Lit> queue{point};
  for (size_t k = 0; k < queue.size() && database.may_work(); k++) {
    const Permutation& way = found.at(queue[k]);
    for (const Stabiliser& level : chain) {
      for (const Permutation& generator : level.generators) {
        const Lit image = generator(queue[k]);
        database.ticks += kTicksPerMove;
        if (found.count(image)) continue;
        const bool stays = generator(point) == point;
        found.emplace(image, stays ? conjugated(way, generator) : composed(generator, way));
        database.ticks += kTicksPerMove * found.at(image).moves().size();
        queue.push_back(image);
      }
    }
  }
  return found;
}

class Swapper {
 public:
  explicit Swapper(Database& database)
      : database_(database), ledger_(database.ledger), writer_(database) {}

  bool fix(Lit point, const Transversal& ways) {
    const auto reached = [&](Lit literal) { return ways.count(literal); };
    for (const Occurrence& entry : database_.live_occurrences(point)) {
      const Literals literals = database_.literals(entry.clause);
      if (!std::all_of(literals.begin(), literals.end(), reached)) continue;
      Line rest(literals.begin(), literals.end());
      std::iter_swap(rest.begin(), std::find(rest.begin(), rest.end(), point));
      while (rest.size() > 1 && database_.may_work()) {
        const Lit dropped = rest.back();
        rest.pop_back();
        swap(dropped, ways.at(dropped), rest);
      }
      return rest.size() == 1;
    }
    return false;
  }

 private:
  Line outer(Literals clause) const {
    Line line;
    for (const Lit literal : clause) line.push_back(ledger_.outer(literal));
    return line;
  }

  void swap(Lit dropped, const Permutation& symmetry, const Line& shorter) {
    const Lit condition = ledger_.outer(dropped);
    std::vector<Var> moved;
    std::vector<std::pair<Lit, Lit>> sources;
    std::vector<ClauseRef> clauses;
    for (const auto& [from, to] : symmetry.moves()) {
      if (database_.value(from) != 0) continue;
      moved.push_back(from.var());
      sources.emplace_back(ledger_.outer(from), ledger_.outer(to));
      for (const Lit side : {from, ~from}) {
        for (const Occurrence& entry : database_.live_occurrences(side)) {
          clauses.push_back(entry.clause);
        }
      }
    }
    std::sort(clauses.begin(), clauses.end());
    clauses.erase(std::unique(clauses.begin(), clauses.end()), clauses.end());
    std::vector<Line> obsolete;
    for (const ClauseRef clause : clauses) obsolete.push_back(outer(database_.literals(clause)));

    for (size_t k = 0; k < moved.size(); k++) {
      ledger_.rename(moved[k]);
      const Lit copy = ledger_.outer(Lit::of(moved[k], true));
      const auto [same, image] = sources[k];
      for (const bool flip : {false, true}) {
        const Lit side = copy.negated_if(flip);
        for (const Line& line : {Line{side, condition, same.negated_if(!flip)},
                                 Line{side, ~condition, image.negated_if(!flip)}}) {
          writer_.add(line);
          obsolete.push_back(line);
        }
      }
    }
    for (const ClauseRef clause : clauses) {
      writer_.add_by_cases(outer(database_.literals(clause)), {condition.var()});
    }
    writer_.add_by_cases(outer(span_of(shorter)), {condition.var()});
    for (const Line& line : obsolete) writer_.remove(line);
  }

  Database& database_;
  Ledger& ledger_;
  ProofWriter writer_;
};

}  // namespace

void fix_points_with_proof(Database& database, const Base& base,
                           const std::vector<Stabiliser>& chain) {
  for (size_t k = 0; k < chain.size() && database.may_work(); k++) {
    const Lit point = base.points[k].literal;
    if (database.value(point) > 0) continue;
    // These generators fix the earlier points, so they are symmetries of what is left too.
    const Transversal ways = transversal_of(database, point, {&chain[k], chain.size() - k});
    if (!Swapper(database).fix(point, ways)) return;
    database.assign(point);
    database.propagate();
    database.ledger.count("symmetry.proved_units");
  }
}

}  // namespace adssec::preprocessing
