// Marks on variables, for one walk through the implication graph at a time.
#pragma once

#include <vector>

#include "formula/literal.hpp"

namespace adssec {

// From kInClause on, a variable follows from the clause being learnt. kFixed is never cleared.
enum Mark : uint8_t { kUnmarked, kSeen, kPoisoned, kInClause, kRemovable, kFixed };

struct Marks {
  Mark& operator[](Var variable) { return by_variable[variable]; }
  Literals marked() const { return {list.data(), size}; }

  void resize(Var variables) {
    by_variable.resize(size_t(variables) + 1, kUnmarked);
    // One spare entry, since analysis stores a literal before it knows whether to keep it.
    list.resize(size_t(variables) + 2);
  }

  // For a variable that is unmarked.
  void add(Lit literal, Mark mark) {
    by_variable[literal.var()] = mark;
    list[size++] = literal;
  }

  void clear() {
    for (const Lit literal : marked()) by_variable[literal.var()] = kUnmarked;
    size = 0;
  }

  std::vector<Mark> by_variable;
  std::vector<Lit> list;
  size_t size = 0;
};

}  // namespace adssec
