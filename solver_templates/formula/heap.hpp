// The variables by score: a four-way max-heap, with the keys beside the variables.
#pragma once

#include <vector>

#include "formula/literal.hpp"

namespace adssec {

class Heap {
 public:
  void resize(Var variables) { place_.resize(size_t(variables) + 1, kAbsent); }
  bool empty() const { return entries_.empty(); }
  bool contains(Var variable) const { return place_[variable] != kAbsent; }
  Var top() const { return entries_[0].variable; }
  uint64_t steps() const { return steps_; }

  void push(Var variable, double score) {
    entries_.emplace_back();
    rise(uint32_t(entries_.size() - 1), {score, variable});
  }

  void pop() {
    place_[top()] = kAbsent;
    const Entry last = entries_.back();
    entries_.pop_back();
    if (!empty()) sink(0, last);
  }

  void clear() {
    for (const Entry& entry : entries_) place_[entry.variable] = kAbsent;
    entries_.clear();
  }

  // An evolved score may go either way.
  void update(Var variable, double score) {
    const uint32_t place = place_[variable];
    if (score >= entries_[place].score) {
      rise(place, {score, variable});
    } else {
      sink(place, {score, variable});
    }
  }

  // A positive factor keeps the order.
  void scale(double factor) {
    for (Entry& entry : entries_) entry.score *= factor;
  }

 private:
  static constexpr uint32_t kAbsent = UINT32_MAX;

  struct Entry {
    double score;
    Var variable;
  };

  void put(uint32_t place, Entry entry) {
    entries_[place] = entry;
    place_[entry.variable] = place;
    steps_++;
  }

  void rise(uint32_t place, Entry entry) {
    while (place > 0) {
      const uint32_t parent = (place - 1) / 4;
      if (entries_[parent].score >= entry.score) break;
      put(place, entries_[parent]);
      place = parent;
    }
    put(place, entry);
  }

  uint32_t higher(uint32_t left, uint32_t right) const {
    return left + (right - left) * (entries_[right].score > entries_[left].score);
  }

  void sink(uint32_t place, Entry entry) {
    const size_t size = entries_.size();
    for (uint32_t first; (first = 4 * place + 1) < size;) {
      uint32_t child = first;
      if (first + 3 < size) {
        child = higher(higher(first, first + 1), higher(first + 2, first + 3));
      } else {
        for (uint32_t next = first + 1; next < size; next++) child = higher(child, next);
      }
      if (entries_[child].score <= entry.score) break;
      put(place, entries_[child]);
      place = child;
    }
    put(place, entry);
  }

  std::vector<Entry> entries_;
  std::vector<uint32_t> place_;
  uint64_t steps_ = 0;
};

}  // namespace adssec
