// Variables and literals.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace adssec {

// Numbered as in DIMACS. Variable 0 is a constant that is always true.
using Var = uint32_t;

struct Lit {
  uint32_t code;

  static constexpr Lit of(Var variable, bool value) { return {2 * variable + !value}; }
  static constexpr Lit from_dimacs(int32_t literal) {
    return of(literal < 0 ? -literal : literal, literal > 0);
  }

  constexpr Var var() const { return code >> 1; }
  constexpr bool positive() const { return !(code & 1); }
  constexpr int32_t dimacs() const { return positive() ? int32_t(var()) : -int32_t(var()); }
  constexpr Lit operator~() const { return {code ^ 1}; }
  constexpr Lit negated_if(bool flip) const { return {code ^ flip}; }
  constexpr bool operator==(Lit other) const { return code == other.code; }
  constexpr bool operator!=(Lit other) const { return code != other.code; }
  constexpr bool operator<(Lit other) const { return code < other.code; }
};

constexpr Lit kTrue = Lit::of(0, true);
constexpr Lit kFalse = ~kTrue;

// Of `a` and `b`, the one that is not `known`, without a branch.
constexpr Lit other_of(Lit a, Lit b, Lit known) { return {a.code ^ b.code ^ known.code}; }

// A view of items that are stored elsewhere.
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

// An enum, since a store through a character type would make the compiler reload every pointer.
enum Truth : int8_t { kIsFalse = -1, kUnassigned = 0, kIsTrue = 1 };

constexpr Truth phase_of(Lit literal) { return Truth(2 * literal.positive() - 1); }

}  // namespace adssec
