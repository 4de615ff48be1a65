// The tables by variable that outlast the clauses. A table gets its size by being kept here, so
// none can be in use and yet be forgotten when variables join, leave or are numbered anew.
#pragma once

#include <algorithm>
#include <memory>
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
    const auto is_it = [&](const auto& entry) { return entry->address() == &table; };
    entries_.erase(std::remove_if(entries_.begin(), entries_.end(), is_it), entries_.end());
    entries_.push_back(std::make_unique<Table<Item>>(table, width, blank));
  }

  void fit(Var variables) {
    size_ = size_t(variables) + 1;
    for (const auto& entry : entries_) entry->resize(size_);
  }

  void renumber(const Origins& origins) {
    size_ = origins.size();
    for (const auto& entry : entries_) entry->renumber(origins);
  }

  // Puts aside the entries of the variables that are about to leave, under their outer numbers.
  void shelve(const Origins& origins, const std::vector<Var>& outers) {
    auto staying = origins.begin();
    for (Var variable = 0; variable < outers.size(); variable++) {
      if (staying != origins.end() && *staying == variable) {
        ++staying;
      } else {
        for (const auto& entry : entries_) entry->shelve(variable, outers[variable]);
      }
    }
  }

  void recall(Var outer, Var variable) {
    for (const auto& entry : entries_) entry->recall(outer, variable);
  }

  void clear_shelf(const void* table) {
    for (const auto& entry : entries_) {
      if (entry->address() == table) entry->clear_shelf();
    }
  }

 private:
  struct Entry {
    virtual ~Entry() = default;
    virtual const void* address() const = 0;
    virtual void resize(size_t size) = 0;
    virtual void renumber(const Origins& origins) = 0;
    virtual void shelve(Var variable, Var outer) = 0;
    virtual void recall(Var outer, Var variable) = 0;
    virtual void clear_shelf() = 0;
  };

  template <class Item>
  struct Table final : Entry {
    Table(std::vector<Item>& items, size_t width, Item blank)
        : items(items), width(width), blank(blank) {}

    const void* address() const override { return &items; }
    void resize(size_t size) override {
      if (!items.empty()) items.resize(width * size, blank);
    }
    void renumber(const Origins& origins) override { adssec::renumber(items, origins, width); }
    void shelve(Var variable, Var outer) override {
      if (items.empty()) return;
      shelf.resize(std::max(shelf.size(), width * (size_t(outer) + 1)), blank);
      std::copy_n(&items[width * variable], width, &shelf[width * outer]);
    }
    void recall(Var outer, Var variable) override {
      if (width * outer >= shelf.size()) return;
      std::copy_n(&shelf[width * outer], width, &items[width * variable]);
    }
    void clear_shelf() override { shelf.clear(); }

    std::vector<Item>& items;
    const size_t width;
    const Item blank;
    std::vector<Item> shelf;
  };

  std::vector<std::unique_ptr<Entry>> entries_;
  size_t size_ = 1;
};

}  // namespace adssec
