// Lock-free ways from one thread to others. Neither allocates once it is built.
#pragma once

#include <atomic>
#include <cassert>
#include <memory>

#include "formula/listener.hpp"

namespace adssec {

// Two cache lines, since processors fetch them in pairs.
constexpr size_t kApart = 128;

// A ring with one writer and one reader. An entry is a size, a glue and the literals.
class ClauseQueue {
 public:
  explicit ClauseQueue(size_t words) : words_(new uint32_t[words]), mask_(words - 1) {
    assert((words & mask_) == 0);
  }

  // Drops the clause if there is no room: a slow reader must not hold up the writer.
  bool push(Literals clause, uint32_t glue) {
    size_t position = written_.load(std::memory_order_relaxed);
    const size_t end = position + 2 + clause.size;
    if (end - known_read_ > mask_ + 1) {
      known_read_ = read_.load(std::memory_order_acquire);
      if (end - known_read_ > mask_ + 1) return false;
    }
    word(position++) = uint32_t(clause.size);
    word(position++) = glue;
    for (const Lit literal : clause) word(position++) = literal.code;
    written_.store(end, std::memory_order_release);
    return true;
  }

  // For the reader.
  bool empty() const {
    return read_.load(std::memory_order_relaxed) == written_.load(std::memory_order_acquire);
  }

  bool pop(ForeignClause& clause) {
    if (empty()) return false;
    size_t position = read_.load(std::memory_order_relaxed);
    clause.literals.resize(word(position++));
    clause.glue = word(position++);
    for (Lit& literal : clause.literals) literal.code = word(position++);
    read_.store(position, std::memory_order_release);
    return true;
  }

 private:
  uint32_t& word(size_t position) { return words_[position & mask_]; }

  const std::unique_ptr<uint32_t[]> words_;
  const size_t mask_;
  alignas(kApart) std::atomic<size_t> written_{0};
  alignas(kApart) std::atomic<size_t> read_{0};
  // The writer's last sight of `read_`, which spares it the reader's cache line.
  alignas(kApart) size_t known_read_ = 0;
};

// One writer's units, for any number of readers. It fixes no variable twice, so all of them fit.
class UnitLog {
 public:
  explicit UnitLog(Var variables) : units_(new Lit[variables]), capacity_(variables) {}

  void push(Lit unit) {
    const size_t size = size_.load(std::memory_order_relaxed);
    assert(size < capacity_);
    units_[size] = unit;
    size_.store(size + 1, std::memory_order_release);
  }

  size_t size() const { return size_.load(std::memory_order_acquire); }
  Lit operator[](size_t index) const { return units_[index]; }

 private:
  const std::unique_ptr<Lit[]> units_;
  [[maybe_unused]] const size_t capacity_;
  alignas(kApart) std::atomic<size_t> size_{0};
};

}  // namespace adssec
