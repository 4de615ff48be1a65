// The clauses that simplification has taken away, for repairing a model (Jarvisalo, Heule and
// Biere 2012) and for taking them back (Fazekas, Biere and Scholl 2019). All literals are outer.
#pragma once

#include <algorithm>
#include <cassert>
#include <utility>
#include <vector>

#include "formula/clauses.hpp"
#include "formula/formula.hpp"
#include "formula/memory.hpp"

namespace adssec {

class Reconstruction {
 public:
  void expect(size_t words) { reserve_large(stack_, words); }

  // An entry's first literal is its witness. Extending a model, last entry first, makes the
  // witness true if the whole clause is false; for an XOR, exactly if an even number of the rest
  // are true.
  void push(Literals clause, bool is_xor = false) {
    assert(clause.size > 0 && clause.size <= kSize);
    stack_.insert(stack_.end(), clause.begin(), clause.end());
    stack_.push_back({uint32_t(clause.size) | (is_xor ? kXor : 0)});
  }

  void extend(Model& model) const {
    const auto is_true = [&](Lit literal) { return model[literal.var()] == phase_of(literal); };
    for (size_t top = stack_.size(); top != 0; top = start_of(top)) {
      const Literals clause = clause_below(top);
      if (has(top, kXor)) {
        const bool odd = std::count_if(clause.begin() + 1, clause.end(), is_true) % 2;
        model[clause[0].var()] = phase_of(clause[0].negated_if(odd));
      } else if (!has(top, kTaken) && std::none_of(clause.begin(), clause.end(), is_true)) {
        model[clause[0].var()] = phase_of(clause[0]);
      }
    }
  }

  // The clauses of these variables, and of those that these clauses name, oldest first.
  // The work is in proportion to what is taken, but for each entry's first indexing.
  Clauses take_back(std::vector<Var> variables) {
    index_new_entries();
    std::vector<size_t> tops;
    while (!variables.empty()) {
      const Var variable = variables.back();
      variables.pop_back();
      if (variable >= newest_.size()) continue;
      for (size_t link = std::exchange(newest_[variable], 0); link; link = links_[link].older) {
        tops.push_back(links_[link].top);
        for (const Lit literal : clause_below(tops.back())) variables.push_back(literal.var());
      }
    }
    std::sort(tops.begin(), tops.end());
    Clauses taken;
    for (const size_t top : tops) {
      assert(!has(top, kXor | kTaken));
      taken.add(clause_below(top));
      stack_[top - 1].code |= kTaken;
    }
    taken_words_ += taken.words.size();
    if (2 * taken_words_ > stack_.size()) drop_taken_entries();
    return taken;
  }

  template <class Stream>
  void transfer(Stream& stream) {
    assert(indexed_ == 0);
    stream(stack_);
  }

 private:
  // An entry's last word holds its size and these flags. Its top is the place after that word.
  static constexpr uint32_t kXor = 1u << 31, kTaken = 1u << 30, kSize = kTaken - 1;

  struct Link {
    size_t top, older;
  };

  bool has(size_t top, uint32_t flags) const { return stack_[top - 1].code & flags; }
  size_t start_of(size_t top) const { return top - 1 - (stack_[top - 1].code & kSize); }
  Literals clause_below(size_t top) const {
    return {&stack_[start_of(top)], top - 1 - start_of(top)};
  }

  void index_new_entries() {
    for (size_t top = stack_.size(); top != indexed_; top = start_of(top)) {
      const Var witness = clause_below(top)[0].var();
      if (witness >= newest_.size()) newest_.resize(size_t(witness) + 1);
      links_.push_back({top, newest_[witness]});
      newest_[witness] = links_.size() - 1;
    }
    indexed_ = stack_.size();
  }

  void drop_taken_entries() {
    auto kept = stack_.end();
    for (size_t top = stack_.size(); top != 0;) {
      const size_t end = std::exchange(top, start_of(top));
      if (has(end, kTaken)) continue;
      for (size_t at = end; at != top;) *--kept = stack_[--at];
    }
    stack_.erase(stack_.begin(), kept);
    newest_.clear();
    links_.resize(1);
    indexed_ = taken_words_ = 0;
  }

  std::vector<Lit> stack_;
  // The entries below `indexed_` that are not taken, in a chain for each witness. 0 ends a chain.
  std::vector<size_t> newest_;
  std::vector<Link> links_{1};
  size_t indexed_ = 0, taken_words_ = 0;
};

}  // namespace adssec
