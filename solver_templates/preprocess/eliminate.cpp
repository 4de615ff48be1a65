#include "preprocess/eliminate.hpp"

#include <algorithm>
#include <array>

#include "preprocess/gates.hpp"

namespace adssec::preprocessing {
namespace {

// A variable with more clauses than this is not tried, unless it is pure.
constexpr uint32_t kMaxAntecedents = 1000;
// Variables are tried by the product of their two counts; from this product on, in one class.
constexpr size_t kMaxCost = 255;
// A round that eliminates less than this share of the variables is the last for its bound.
constexpr size_t kProgressDivisor = 200;

class Eliminator {
 public:
  Eliminator(Database& database, Subsumer* subsumer, const PreprocessOptions& options)
      : database_(database),
        subsumer_(subsumer),
        gates_(options.gates),
        max_size_(static_cast<uint32_t>(std::max(options.resolvent_size, 1))) {}

  void run_rounds(size_t growth) {
    growth_ = growth;
    std::fill(database_.touched.begin(), database_.touched.end(), true);
    while (database_.may_work()) {
      const size_t active = schedule();
      const size_t eliminated = run_round();
      if (eliminated * kProgressDivisor <= active || !database_.may_work()) break;
      database_.collect_garbage();
      if (subsumer_) subsumer_->subsume_extended();
    }
  }

 private:
  size_t cost(Var variable) const {
    const Lit literal = positive(variable);
    const uint64_t pairs = uint64_t{database_.count(literal)} * database_.count(negated(literal));
    return static_cast<size_t>(std::min<uint64_t>(pairs, kMaxCost));
  }

  bool occurs(Var variable) const {
    return database_.count(positive(variable)) | database_.count(negated(positive(variable)));
  }

  // Returns how many variables still occur.
  size_t schedule() {
    size_t active = 0;
    for (Var variable = 1; variable <= database_.variables(); variable++) {
      if (!occurs(variable)) continue;
      active++;
      if (database_.touched[variable]) buckets_[cost(variable)].push_back(variable);
    }
    database_.ticks += 5 * uint64_t{database_.variables()};
    return active;
  }

  // Buckets stand in for a heap: they cost less, and neighbours in the input stay together.
  size_t run_round() {
    size_t eliminated = 0;
    for (size_t level = 0; level <= kMaxCost; level++) {
      for (const Var variable : buckets_[level]) {
        if (!database_.may_work()) break;
        database_.ticks += 10;
        if (cost(variable) > level) {
          buckets_[cost(variable)].push_back(variable);
        } else if (occurs(variable)) {
          database_.touched[variable] = false;
          eliminated += try_to_eliminate(positive(variable));
        }
      }
      buckets_[level].clear();
    }
    return eliminated;
  }

  bool try_to_eliminate(Lit pivot) {
    const size_t positives = database_.count(pivot), negatives = database_.count(negated(pivot));
    const bool pure = positives == 0 || negatives == 0;
    if (!pure && positives + negatives > kMaxAntecedents) return false;
    gather(positive_, pivot);
    gather(negative_, negated(pivot));
    has_gate_ = gates_ && !pure && find_gate(database_, positive_, negative_);
    if (!resolvents_fit(positives + negatives + growth_)) return false;

    // Saved first: a resolvent may be a unit, which a model must get before it gets the pivot.
    save_clauses();
    add_resolvents();
    for (const Antecedent& gone : positive_.clauses) database_.remove(gone.clause);
    for (const Antecedent& gone : negative_.clauses) database_.remove(gone.clause);
    database_.propagate();
    if (subsumer_) subsumer_->subsume_with_fresh();
    database_.fresh_clauses.clear();
    return true;
  }

  void gather(Side& side, Lit pivot) {
    const Span<const Occurrence> occurrences = database_.live_occurrences(pivot);
    side.pivot = pivot;
    side.defining = 0;
    side.clauses.clear();
    size_t visited = 0;
    for (const Occurrence& entry : occurrences) {
      const Literals literals = database_.literals(entry.clause);
      Signature signature = 0;
      for (const Lit literal : literals) signature |= literal == pivot ? 0 : signature_of(literal);
      Antecedent& antecedent = side.clauses.emplace_back();
      antecedent.clause = entry.clause;
      antecedent.size = static_cast<uint32_t>(literals.size);
      antecedent.signature = signature;
      antecedent.first = literals[literals[0] == pivot];
      const bool passed_pivot = literals[0] == pivot || literals[1] == pivot;
      antecedent.second = literals.size == 2 ? 0 : literals[1 + passed_pivot];
      visited += literals.size;
    }
    database_.ticks += 15 + 8 * occurrences.size + 2 * visited;
  }

  // The negative clauses that the positive clause at this index has to be resolved with.
  Span<const Antecedent> partners(size_t index) const {
    const Antecedent* const all = negative_.clauses.data();
    if (has_gate_ && index >= positive_.defining) return {all, negative_.defining};
    return {all + negative_.defining, negative_.clauses.size() - negative_.defining};
  }

  void set_marks(ClauseRef clause, uint8_t mark) {
    uint8_t* const marks = database_.marks.data();
    for (const Lit literal : database_.literals(clause)) marks[literal] = mark;
    marks[positive_.pivot] = 0;
    database_.ticks += 3 + database_.size(clause);
  }

  // The size of the resolvent with the marked clause, or 0 for a tautology.
  uint32_t resolvent_size(const Antecedent& marked, const Antecedent& partner) {
    const uint8_t* const marks = database_.marks.data();
    uint32_t size = marked.size + partner.size - 2;
    uint8_t clash = 0;
    for (const Lit literal : database_.literals(partner.clause)) {
      clash |= marks[negated(literal)];
      size -= marks[literal];
    }
    database_.ticks += 10 + 2 * uint64_t{partner.size};
    return clash ? 0 : size;
  }

  bool resolvents_fit(size_t limit) {
    // Signatures show most pairs to be no tautology, and those alone often pass the limit.
    size_t resolvents = 0;
    bool doubts = false;
    for (size_t k = 0; k < positive_.clauses.size(); k++) {
      const Antecedent& clause = positive_.clauses[k];
      const Span<const Antecedent> others = partners(k);
      size_t plain = 0;
      for (const Antecedent& partner : others) plain += is_plain(clause, partner);
      database_.ticks += 5 + 2 * others.size;
      doubts |= plain < others.size;
      resolvents += plain;
      if (resolvents > limit) return false;
    }
    for (size_t k = 0; doubts && k < positive_.clauses.size(); k++) {
      const Antecedent& clause = positive_.clauses[k];
      bool fit = true;
      set_marks(clause.clause, 1);
      for (const Antecedent& partner : partners(k)) {
        if (is_plain(clause, partner)) continue;
        const uint32_t size = resolvent_size(clause, partner);
        resolvents += size != 0;
        fit = size <= max_size_ && resolvents <= limit;
        if (!fit) break;
      }
      set_marks(clause.clause, 0);
      if (!fit) return false;
    }
    return true;
  }

  // Whether the resolvent is surely no tautology and surely short enough.
  bool is_plain(const Antecedent& one, const Antecedent& other) const {
    return ((negated_signature(one.signature) & other.signature) == 0) &
           (one.size + other.size - 2 <= max_size_);
  }

  void add_resolvents() {
    for (size_t k = 0; k < positive_.clauses.size(); k++) {
      if (partners(k).size == 0) continue;
      const ClauseRef clause = positive_.clauses[k].clause;
      resolvent_.clear();
      for (const Lit literal : database_.literals(clause)) {
        if (literal != positive_.pivot) resolvent_.push_back(literal);
      }
      const size_t own = resolvent_.size();
      set_marks(clause, 1);
      for (const Antecedent& partner : partners(k)) {
        if (append_unmarked(partner.clause)) database_.derive(span_of(resolvent_));
        resolvent_.resize(own);
      }
      set_marks(clause, 0);
    }
  }

  // Returns false for a tautology.
  bool append_unmarked(ClauseRef partner) {
    database_.ticks += 10 + 3 * uint64_t{database_.size(partner)};
    for (const Lit literal : database_.literals(partner)) {
      if (database_.marks[negated(literal)]) return false;
      if (!database_.marks[literal] && literal != negative_.pivot) resolvent_.push_back(literal);
    }
    return true;
  }

  // One side is enough: the pivot satisfies the other unless a saved clause needs it.
  // Of a gate, only the definition is needed.
  void save_clauses() {
    const auto needed = [&](const Side& side) {
      return has_gate_ ? side.defining : side.clauses.size();
    };
    const Side& side = needed(positive_) <= needed(negative_) ? positive_ : negative_;
    for (size_t k = 0; k < needed(side); k++) {
      database_.save_for_reconstruction(side.pivot, database_.literals(side.clauses[k].clause));
    }
    database_.save_for_reconstruction(negated(side.pivot), {});
  }

  Database& database_;
  Subsumer* const subsumer_;
  const bool gates_;
  const uint32_t max_size_;
  size_t growth_ = 0;
  std::array<std::vector<Var>, kMaxCost + 1> buckets_;
  Side positive_, negative_;
  bool has_gate_ = false;
  std::vector<Lit> resolvent_;
};

}  // namespace

void eliminate_variables(Database& database, Subsumer* subsumer, const PreprocessOptions& options) {
  Eliminator eliminator(database, subsumer, options);
  // The bound rises in steps, so that the eliminations that add least come first.
  const auto most = static_cast<size_t>(std::max(options.growth, 0));
  for (size_t growth = 0;; growth = std::min(4 * growth + 4, most)) {
    eliminator.run_rounds(growth);
    if (growth == most || !database.may_work()) break;
  }
}

}  // namespace adssec::preprocessing
