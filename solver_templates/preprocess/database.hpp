// The clauses while they are simplified: one arena, one pool of occurrence lists, and the upkeep
// of the proof and the reconstruction stack that every technique shares.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <vector>

#include "formula/proof.hpp"

namespace adssec::preprocessing {

// Variables start at 1, so no literal is 0. A literal is twice its variable, plus 1 if negative.
using Var = uint32_t;
using Lit = uint32_t;
// Where a clause starts in the arena. Collecting garbage moves clauses.
using ClauseRef = uint32_t;

constexpr Var variable_of(Lit literal) { return literal >> 1; }
constexpr Lit positive(Var variable) { return variable << 1; }
constexpr Lit negated(Lit literal) { return literal ^ 1; }

template <class Item>
struct Span {
  Item* first;
  size_t size;

  Item* begin() const { return first; }
  Item* end() const { return first + size; }
  Item& operator[](size_t index) const { return first[index]; }
};
using Literals = Span<const Lit>;

inline Literals span_of(const std::vector<Lit>& all) { return {all.data(), all.size()}; }

// A set of literals hashed into 32 bits. A literal and its negation get neighbouring bits.
using Signature = uint32_t;

constexpr Signature signature_of(Lit literal) {
  return 1u << ((variable_of(literal) * 0x9e3779b1u >> 28 << 1) | (literal & 1));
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
  // `input_variable` has the input's number for each variable; entry 0 is unused.
  Database(std::vector<int32_t> input_variable, size_t expected_words, Proof* proof);

  Var variables() const { return static_cast<Var>(input_variable_.size() - 1); }
  int32_t input_literal(Lit literal) const {
    const int32_t variable = input_variable_[variable_of(literal)];
    return literal & 1 ? -variable : variable;
  }

  // Clauses. Adding one invalidates every span.
  size_t clauses() const { return clauses_; }
  size_t words() const { return arena_.size(); }
  uint32_t size(ClauseRef clause) const { return arena_[clause] >> kFlagBits; }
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
  // Takes a clause of distinct variables that follows by unit propagation.
  void derive(Literals literals) {
    if (proof_ && literals.size > 1) prove(literals);
    insert(literals);
  }
  void remove(ClauseRef clause);
  void strengthen(ClauseRef clause, Lit dropped);

  // Occurrence lists, which exist after `connect`. They may list removed clauses.
  bool connected() const { return !lists_.empty(); }
  void connect();
  void collect_garbage();
  uint32_t count(Lit literal) const { return lists_[literal].live; }
  Span<const Occurrence> occurrences(Lit literal) const {
    return {pool_.data() + lists_[literal].start, lists_[literal].size};
  }
  Span<const Occurrence> live_occurrences(Lit literal) {
    if (lists_[literal].size != lists_[literal].live) flush(lists_[literal]);
    return occurrences(literal);
  }

  // Hints of what is needed soon: on large formulas most of the time goes to cache misses.
  void prefetch_clause(ClauseRef clause) const { __builtin_prefetch(&arena_[clause]); }
  void prefetch_list(Lit literal) const { __builtin_prefetch(occurrences(literal).first); }
  void prefetch_clauses(Lit literal) const {
    for (const Occurrence& entry : occurrences(literal)) prefetch_clause(entry.clause);
  }

  // Units. After `propagate` no clause has an assigned literal, unless `unsatisfiable`.
  int8_t value(Lit literal) const { return values_[literal]; }
  bool unsatisfiable() const { return unsatisfiable_; }
  void assign(Lit literal);
  void propagate() {
    if (propagated_ < trail_.size()) propagate_units();
  }

  // Extending a model, last entry first, makes `witness` true if the clause is false.
  void save_for_reconstruction(Lit witness, Literals clause);

  bool may_work() const { return !unsatisfiable_ && ticks < tick_limit; }

  uint64_t ticks = 0;
  uint64_t tick_limit = 0;
  std::vector<int32_t> reconstruction;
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
  void refute();
  void prove(Literals literals);
  void retract(Literals literals);
  const int32_t* in_input_numbers(Literals literals);

  void propagate_units();
  void propagate_by_sweep();
  void propagate_by_lists();
  void visit_falsified(ClauseRef clause);
  void clean(ClauseRef clause);

  std::vector<int32_t> input_variable_;
  Proof* proof_;
  std::vector<int32_t> proof_line_;

  std::vector<uint32_t> arena_;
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
  bool unsatisfiable_ = false;
};

}  // namespace adssec::preprocessing
