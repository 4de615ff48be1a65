// The tables by variable that outlast the clauses. A table gets its size by being kept here, so
// none can be in use and yet be forgotten when variables join or are numbered anew.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "formula/ledger.hpp"

namespace adssec {

class Tables {
 public:
  Tables() = default;
  Tables(const Tables&) = delete;

  // It has `width` entries for each variable, and must stay at its address. Emptying it ends that.
  template <class Item>
  void keep(std::vector<Item>& table, size_t width = 1, Item blank = {}) {
    table.resize(width * size_, blank);
    const auto is_it = [&](const Entry& entry) { return entry.table == &table; };
    entries_.erase(std::remove_if(entries_.begin(), entries_.end(), is_it), entries_.end());
    const auto resize = [&table, width, blank](size_t size) {
      if (!table.empty()) table.resize(width * size, blank);
    };
    const auto move = [&table, width](const Origins& origins) {
      adssec::renumber(table, origins, width);
    };
    entries_.push_back({&table, resize, move});
  }

  void fit(Var variables) {
    size_ = size_t(variables) + 1;
    for (const Entry& entry : entries_) entry.resize(size_);
  }

  void renumber(const Origins& origins) {
    size_ = origins.size();
    for (const Entry& entry : entries_) entry.renumber(origins);
  }

 private:
  struct Entry {
    const void* table;
    std::function<void(size_t)> resize;
    std::function<void(const Origins&)> renumber;
  };

  std::vector<Entry> entries_;
  size_t size_ = 1;
};

}  // namespace adssec
