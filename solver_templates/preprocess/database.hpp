// The clauses while they are simplified: one arena and one pool of occurrence lists, which every
// technique shares. Each change goes into the ledger's proof.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <vector>

#include "formula/ledger.hpp"
#include "formula/options.hpp"

namespace adssec::preprocessing {

// Where a clause starts in the arena. Collecting garbage moves clauses.
using ClauseRef = uint32_t;

// A set of literals hashed into 32 bits. A literal and its negation get neighbouring bits.
using Signature = uint32_t;

constexpr Signature signature_of(Lit literal) {
  return 1u << ((literal.var() * 0x9e3779b1u >> 28 << 1) | !literal.positive());
}
constexpr Signature negated_signature(Signature bits) {
  return (bits & 0x55555555u) << 1 | (bits >> 1 & 0x55555555u);
}
inline Signature signature_of(Literals literals) {
  Signature bits = 0;
  for (const Lit literal : literals) bits |= signature_of(literal);
  return bits;
}

struct Occurrence {
  ClauseRef clause;
  // Kept here so that most candidates are dismissed without a visit to the arena.
  // It may still hold the bits of literals that the clause has lost.
  Signature signature;
};

class Database {
 public:
  Database(Ledger& ledger, size_t expected_words);

  Var variables() const { return ledger.variables(); }
  bool frozen(Var variable) const { return ledger.state(variable) == State::frozen; }
  // For connected clauses, and only if the ledger can invent one.
  Var add_variable();

  // Clauses. Adding one invalidates every span.
  size_t clauses() const { return clauses_; }
  size_t words() const { return arena_.size(); }
  uint32_t size(ClauseRef clause) const { return arena_[clause].code >> kFlagBits; }
  bool removed(ClauseRef clause) const { return removed_[clause / 128] >> (clause / 2 % 64) & 1; }
  Literals literals(ClauseRef clause) const { return {&arena_[clause + 1], size(clause)}; }
  template <class Visit>
  void for_each_clause(Visit visit) {
    for (size_t at = 0; at < arena_.size();) {
      const auto clause = static_cast<ClauseRef>(at);
      // The gap behind a shortened clause is zeros, and a zero reads as a header of size 0.
      at += 1 + size(clause);
      if (size(clause) != 0 && !removed(clause)) visit(clause);
    }
  }
  // Takes a clause of distinct variables that the proof already has.
  void insert(Literals literals);
  // Takes a clause of distinct variables that follows by unit propagation, or is a resolution
  // asymmetric tautology on its first literal.
  void derive(Literals literals) {
    if (literals.size > 1) ledger.added(literals);
    insert(literals);
  }
  void remove(ClauseRef clause);
  void strengthen(ClauseRef clause, Lit dropped);
  // Returns false for a tautology.
  bool drop_repeats(std::vector<Lit>& clause);

  // Occurrence lists, which exist after `connect`. They may list removed clauses.
  bool connected() const { return !lists_.empty(); }
  void connect();
  void disconnect();
  void collect_garbage();
  uint32_t count(Lit literal) const { return lists_[literal.code].live; }
  Span<const Occurrence> occurrences(Lit literal) const {
    return {pool_.data() + lists_[literal.code].start, lists_[literal.code].size};
  }
  Span<const Occurrence> live_occurrences(Lit literal) {
    if (lists_[literal.code].size != lists_[literal.code].live) flush(lists_[literal.code]);
    return occurrences(literal);
  }

  // Hints of what is needed soon: on large formulas most of the time goes to cache misses.
  void prefetch_clause(ClauseRef clause) const { __builtin_prefetch(&arena_[clause]); }
  void prefetch_list(Lit literal) const { __builtin_prefetch(occurrences(literal).first); }
  void prefetch_clauses(Lit literal) const {
    for (const Occurrence& entry : occurrences(literal)) prefetch_clause(entry.clause);
  }

  // Units. After `propagate` no clause has an assigned literal, unless `unsatisfiable`.
  int8_t value(Lit literal) const { return values_[literal.code]; }
  bool unsatisfiable() const { return ledger.refuted(); }
  void assign(Lit literal);
  void propagate() {
    if (propagated_ < trail_.size()) propagate_units();
  }

  // Equivalences. The proof must have both binary clauses, and the lists must exist.
  void merge(Lit literal, Lit replacement);
  // What stands for the literal by now: itself, another literal, kTrue or kFalse.
  Lit representative(Lit literal) const;

  void allow(uint64_t budget) { tick_limit_ = ticks + budget; }
  void extend_allowance(uint64_t budget) { tick_limit_ += budget; }
  bool may_work() {
    if (ticks >= next_poll_) poll();
    return !unsatisfiable() && !stopped_ && ticks < tick_limit_;
  }

  Ledger& ledger;
  // The simplifier's line in the cost account.
  uint64_t& ticks;
  // Scratch space by literal. Whoever sets a mark clears it.
  std::vector<uint8_t> marks;
  // Clauses added or shortened since `connect`, which may subsume others.
  std::vector<ClauseRef> fresh_clauses;
  // By variable: whether it lost an occurrence, so that its elimination is worth another try.
  std::vector<uint8_t> touched;
  // By variable: whether it is in a new clause, which an old one may subsume.
  std::vector<uint8_t> extended;

 private:
  // A clause is a header, which holds its size above this flag, and then its literals.
  static constexpr uint32_t kFalsified = 1, kFlagBits = 1;

  struct List {
    uint32_t start = 0, size = 0, capacity = 0, live = 0;
  };

  // The positions of a clause's first two literals that are not false.
  struct Search {
    uint32_t first = 0, second = 0;
  };
  static constexpr size_t kLongClause = 32;

  void flush(List& list);
  void make_room(List& list);
  void replace_literals(ClauseRef clause, Literals kept);
  void poll();

  void propagate_units();
  void propagate_by_sweep();
  void propagate_by_lists();
  void visit_falsified(ClauseRef clause);
  void clean(ClauseRef clause);

  uint64_t tick_limit_ = 0, next_poll_ = 0;
  bool stopped_ = false;

  std::vector<Lit> arena_;
  // A bit for every two words of the arena. Unlike the headers, these fit in the cache.
  std::vector<uint64_t> removed_;
  size_t clauses_ = 0;
  size_t garbage_words_ = 0;
  std::vector<List> lists_;
  std::vector<Occurrence> pool_;

  std::vector<int8_t> values_;
  std::vector<Lit> trail_;
  size_t propagated_ = 0;
  std::vector<ClauseRef> falsified_;
  std::map<ClauseRef, Search> long_searches_;
  std::vector<Lit> kept_;
  // By variable: the literal that has replaced it, or kTrue. Empty until one has.
  std::vector<Lit> replacements_;
};

}  // namespace adssec::preprocessing
