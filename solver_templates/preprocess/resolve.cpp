#include "preprocess/resolve.hpp"

#include <algorithm>

namespace adssec::preprocessing {
namespace {

// A variable with more clauses than this is not tried, unless it is pure.
constexpr uint32_t kMaxAntecedents = 1000;
// With this many clauses of each sign, elimination seldom succeeds.
constexpr size_t kFrequent = 10;

}  // namespace

Resolver::Resolver(Database& database, const Options& options)
    : database_(database),
      gates_(options.gates),
      max_size_(static_cast<uint32_t>(std::max(options.resolvent_size, 1))) {}

bool Resolver::try_to_eliminate(Lit pivot, size_t growth) {
  const size_t positives = database_.count(pivot), negatives = database_.count(~pivot);
  const bool pure = positives == 0 || negatives == 0;
  if (!pure && positives + negatives > kMaxAntecedents) return false;
  const size_t limit = positives + negatives + growth;
  const bool frequent = std::min(positives, negatives) >= kFrequent + growth / 2;
  if (frequent && hopeless(pivot, limit)) return false;
  gather(positive_, pivot);
  gather(negative_, ~pivot);
  has_gate_ = gates_ && !pure && find_gate(database_, positive_, negative_);
  if (!resolvents_fit(limit)) return false;

  // Saved first: a resolvent may be a unit, which a model must get before it gets the pivot.
  save_clauses();
  add_resolvents();
  for (const Antecedent& gone : positive_.clauses) database_.remove(gone.clause);
  for (const Antecedent& gone : negative_.clauses) database_.remove(gone.clause);
  database_.ledger.set_state(pivot.var(), State::eliminated);
  database_.ledger.count(has_gate_ ? "eliminate.gates" : "eliminate.others");
  database_.propagate();
  return true;
}

// Judges a frequent variable by the signatures in its lists, without a visit to the arena.
// With this many clauses on both sides, the only gate that helps is an equivalence.
bool Resolver::hopeless(Lit pivot, size_t limit) {
  const Span<const Occurrence> ones = database_.live_occurrences(pivot);
  const Span<const Occurrence> others = database_.live_occurrences(~pivot);
  const Signature rest = ~signature_of(~pivot);
  size_t resolvents = 0;
  for (const Occurrence& one : ones) {
    const Signature mirror = negated_signature(one.signature), clashing = mirror & rest;
    const bool binary = (clashing & (clashing - 1)) == 0;
    if (resolvents > limit && !binary) continue;
    for (const Occurrence& other : others) {
      if (binary && other.signature == mirror) return false;
      resolvents += (other.signature & clashing) == 0;
    }
    database_.ticks += 5 + others.size;
  }
  database_.ticks += 20 + 2 * ones.size;
  return resolvents > limit;
}

void Resolver::gather(Side& side, Lit pivot) {
  const Span<const Occurrence> occurrences = database_.live_occurrences(pivot);
  side.pivot = pivot;
  side.defining = 0;
  side.clauses.clear();
  database_.prefetch_clauses(pivot);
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
    antecedent.second = literals.size == 2 ? kTrue : literals[1 + passed_pivot];
    visited += literals.size;
  }
  database_.ticks += 15 + 8 * occurrences.size + 2 * visited;
}

// The negative clauses that the positive clause at this index has to be resolved with.
inline Span<const Antecedent> Resolver::partners(size_t index) const {
  const Antecedent* const all = negative_.clauses.data();
  if (has_gate_ && index >= positive_.defining) return {all, negative_.defining};
  return {all + negative_.defining, negative_.clauses.size() - negative_.defining};
}

inline void Resolver::set_marks(ClauseRef clause, uint8_t mark) {
  uint8_t* const marks = database_.marks.data();
  for (const Lit literal : database_.literals(clause)) marks[literal.code] = mark;
  marks[positive_.pivot.code] = 0;
  database_.ticks += 3 + database_.size(clause);
}

// The size of the resolvent with the marked clause, or 0 for a tautology.
inline uint32_t Resolver::resolvent_size(const Antecedent& marked, const Antecedent& partner) {
  const uint8_t* const marks = database_.marks.data();
  uint32_t size = marked.size + partner.size - 2;
  uint8_t clash = 0;
  for (const Lit literal : database_.literals(partner.clause)) {
    clash |= marks[(~literal).code];
    size -= marks[literal.code];
  }
  database_.ticks += 10 + 2 * uint64_t{partner.size};
  return clash ? 0 : size;
}

bool Resolver::resolvents_fit(size_t limit) {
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
inline bool Resolver::is_plain(const Antecedent& one, const Antecedent& other) const {
  return ((negated_signature(one.signature) & other.signature) == 0) &
         (one.size + other.size - 2 <= max_size_);
}

void Resolver::add_resolvents() {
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
inline bool Resolver::append_unmarked(ClauseRef partner) {
  database_.ticks += 10 + 3 * uint64_t{database_.size(partner)};
  for (const Lit literal : database_.literals(partner)) {
    if (database_.marks[(~literal).code]) return false;
    if (!database_.marks[literal.code] && literal != negative_.pivot) resolvent_.push_back(literal);
  }
  return true;
}

// One side is enough: the pivot satisfies the other unless a saved clause needs it.
// Of a gate, only the definition is needed. But clauses that may have to return are all saved.
void Resolver::save_clauses() {
  if (database_.ledger.incremental) {
    for (const Side* side : {&positive_, &negative_}) {
      for (const Antecedent& each : side->clauses) {
        database_.ledger.save(side->pivot, database_.literals(each.clause));
      }
    }
    return;
  }
  const auto needed = [&](const Side& side) {
    return has_gate_ ? side.defining : side.clauses.size();
  };
  const Side& side = needed(positive_) <= needed(negative_) ? positive_ : negative_;
  for (size_t k = 0; k < needed(side); k++) {
    database_.ledger.save(side.pivot, database_.literals(side.clauses[k].clause));
  }
  database_.ledger.save(~side.pivot, {});
}

}  // namespace adssec::preprocessing
