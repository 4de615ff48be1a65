// A plain list of clauses, as the search and the simplifier hand them to each other.
#pragma once

#include <vector>

#include "formula/literal.hpp"

namespace adssec {

struct Clauses {
  class Iterator {
   public:
    explicit Iterator(const Lit* at) : at_(at) {}
    Literals operator*() const { return {at_ + 1, at_->code}; }
    void operator++() { at_ += 1 + size_t(at_->code); }
    bool operator!=(Iterator other) const { return at_ != other.at_; }

   private:
    const Lit* at_;
  };

  Iterator begin() const { return Iterator(words.data()); }
  Iterator end() const { return Iterator(words.data() + words.size()); }

  void add(Literals clause) {
    words.push_back({uint32_t(clause.size)});
    for (const Lit literal : clause) words.push_back(literal);
  }

  // Each clause is its size and then its literals.
  std::vector<Lit> words;
};

}  // namespace adssec
