// For each literal, the clauses to look at when it becomes false.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "engine/clause.hpp"

namespace adssec {

// For an arena clause: a literal of it that may be true, and its place.
// For a binary or ternary clause: its other literals, with kFalse as a binary clause's third,
// and whether it is learnt.
// Short clauses are listed under all their literals, so they never move and need no arena.
struct Watch {
  Lit blocker;
  uint32_t rest;

  static Watch of_short(Lit second, Lit third, bool learnt) {
    return {second, third.code << 1 | learnt};
  }

  ClauseRef ref() const { return rest; }
  Lit third() const { return {rest >> 1}; }
  bool binary() const { return third() == kFalse; }
  bool learnt() const { return rest & 1; }
};

// Short clauses come first, then watches of arena clauses: one block, so one cache miss.
struct WatchList {
  Watch* data = nullptr;
  uint32_t shorts = 0;
  uint32_t size = 0;
  uint32_t capacity = 0;

  Span<Watch> short_clauses() const { return {data, shorts}; }
};

// Lists are carved from large blocks, so that neighbouring variables have neighbouring lists.
class Watches {
 public:
  WatchList& operator[](Lit literal) { return lists_[literal.code]; }

  void resize(Var variables) {
    // A watch has 31 bits for a literal.
    if (variables >= 1u << 30) throw std::bad_alloc();
    lists_.resize(2 * (size_t(variables) + 1));
  }

  void add_long(Lit literal, Watch watch) {
    WatchList& list = lists_[literal.code];
    if (__builtin_expect(list.size == list.capacity, 0)) reserve(list, 2 * list.size + 4);
    list.data[list.size++] = watch;
  }

  void add_short(Lit literal, Watch watch) {
    add_long(literal, watch);
    WatchList& list = lists_[literal.code];
    std::swap(list.data[list.shorts++], list.data[list.size - 1]);
  }

  __attribute__((noinline)) void reserve(WatchList& list, uint32_t capacity) {
    if (capacity <= list.capacity) return;
    if (capacity > spare_) {
      spare_ = std::max<size_t>(capacity, kBlock);
      blocks_.emplace_back(next_ = new Watch[spare_]);
    }
    std::copy_n(list.data, list.size, next_);
    list.data = next_;
    list.capacity = capacity;
    next_ += capacity;
    spare_ -= capacity;
  }

 private:
  static constexpr size_t kBlock = 1 << 16;

  std::vector<WatchList> lists_;
  // Capacities double, so outgrown lists waste less than the live ones hold.
  std::vector<std::unique_ptr<Watch[]>> blocks_;
  Watch* next_ = nullptr;
  size_t spare_ = 0;
};

}  // namespace adssec
