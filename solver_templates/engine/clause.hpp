// Clauses of four or more literals, packed into one arena. Shorter ones live in the watch lists.
#pragma once

#include <algorithm>
#include <cstring>
#include <new>
#include <vector>

#include "formula/literal.hpp"

namespace adssec {

// An offset into the arena, in words.
using ClauseRef = uint32_t;

struct Clause {
  static constexpr uint32_t kHeaderWords = 4;
  static constexpr uint32_t kMaxGlue = 4095;

  float activity;
  uint32_t last_used;
  uint32_t glue : 12;
  uint32_t learnt : 1;
  uint32_t garbage : 1;
  uint32_t vivified : 1;
  // Its glue has just improved, so it survives the next reduction.
  uint32_t spared : 1;
  // Where the last search for a watch ended (Gent 2013).
  uint16_t searched;
  uint32_t size;

  // The first two are watched. A reason holds the literal that it implies first.
  Lit* begin() { return reinterpret_cast<Lit*>(this + 1); }
  Lit* end() { return begin() + size; }
  Literals literals() const { return {reinterpret_cast<const Lit*>(this + 1), size}; }
  uint32_t words() const { return kHeaderWords + size; }

  void inherit_history(const Clause& earlier) {
    activity = earlier.activity;
    last_used = earlier.last_used;
    vivified = earlier.vivified;
  }

  // So that it lasts as long as a clause that it subsumes would have.
  void take_over_from(const Clause& subsumed) {
    activity = std::max(activity, subsumed.activity);
    last_used = std::max(last_used, subsumed.last_used);
    if (subsumed.glue < glue) glue = subsumed.glue;
  }
};
static_assert(sizeof(Clause) == 4 * Clause::kHeaderWords);

class Arena {
 public:
  // The references from one on. The arena may grow meanwhile.
  struct Range {
    struct End {};

    Range begin() const { return *this; }
    End end() const { return {}; }
    ClauseRef operator*() const { return ref; }
    void operator++() { ref = arena.next(ref); }
    bool operator!=(End) const { return ref != arena.end(); }

    const Arena& arena;
    ClauseRef ref;
  };

  Range from(ClauseRef first) const { return {*this, first}; }
  Clause& operator[](ClauseRef ref) { return *reinterpret_cast<Clause*>(words_.data() + ref); }
  const Clause& operator[](ClauseRef ref) const {
    return *reinterpret_cast<const Clause*>(words_.data() + ref);
  }
  ClauseRef end() const { return ClauseRef(words_.size()); }
  ClauseRef next(ClauseRef ref) const { return ref + (*this)[ref].words(); }
  void reserve(size_t words) { words_.reserve(words); }
  void truncate(ClauseRef end) { words_.resize(end); }

  ClauseRef add(Literals literals, bool learnt, uint32_t glue) {
    const ClauseRef ref = end();
    const size_t needed = size_t(ref) + Clause::kHeaderWords + literals.size;
    if (needed >= UINT32_MAX) throw std::bad_alloc();
    words_.resize(needed);
    Clause& clause = *new (words_.data() + ref) Clause();
    clause.glue = std::min(glue, Clause::kMaxGlue);
    clause.learnt = learnt;
    clause.searched = 2;
    clause.size = uint32_t(literals.size);
    std::copy(literals.begin(), literals.end(), clause.begin());
    return ref;
  }

  void move_down(ClauseRef from, ClauseRef to) {
    std::memmove(words_.data() + to, words_.data() + from, 4 * size_t((*this)[from].words()));
  }

 private:
  std::vector<uint32_t> words_;
};

// Why a variable has its value: the other two literals of a short clause, or an arena clause.
struct Reason {
  static constexpr Lit kInArena{UINT32_MAX};

  Lit others[2];

  static Reason none() { return {{kFalse, kFalse}}; }
  static Reason of(ClauseRef ref) { return {{Lit{ref}, kInArena}}; }
  bool is_none() const { return others[0] == kFalse && others[1] == kFalse; }
  bool in_arena() const { return others[1] == kInArena; }
  ClauseRef ref() const { return others[0].code; }
};

}  // namespace adssec
