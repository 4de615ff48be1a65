#include "preprocess/gates.hpp"

#include <utility>

namespace adssec::preprocessing {
namespace {

// The search for an if-then-else is cubic in the length of a side.
constexpr size_t kMaxIfThenElseSide = 12;

void make_defining(Side& side, size_t index) {
  std::swap(side.clauses[side.defining++], side.clauses[index]);
}

// The index of a clause whose literals, but for the pivot, are all marked; or the side's length.
size_t find_marked_clause(Database& database, const Side& side, Signature marked) {
  size_t index = 0;
  for (; index < side.clauses.size(); index++) {
    const Antecedent& candidate = side.clauses[index];
    if (candidate.signature & ~marked) continue;
    uint32_t found = 0;
    for (const Lit literal : database.literals(candidate.clause))
      found += database.marks[literal.code];
    if (found + 1 == candidate.size) break;
  }
  return index;
}

// x = a & b & ... is (x | -a | -b | ...) on the output's side and (-x | a), (-x | b), ...
bool find_and(Database& database, Side& output, Side& inputs) {
  uint8_t* const marks = database.marks.data();
  Signature marked = 0;
  for (const Antecedent& binary : inputs.clauses) {
    if (binary.size != 2) continue;
    marks[(~binary.first).code] = 1;
    marked |= binary.signature;
  }
  if (marked == 0) return false;
  const size_t base = find_marked_clause(database, output, negated_signature(marked));
  for (const Antecedent& any : inputs.clauses) marks[(~any.first).code] = 0;
  if (base == output.clauses.size()) return false;

  make_defining(output, base);
  const Literals literals = database.literals(output.clauses[0].clause);
  for (const Lit literal : literals) marks[(~literal).code] = 1;
  for (size_t k = 0; k < inputs.clauses.size(); k++) {
    const Antecedent& binary = inputs.clauses[k];
    if (binary.size == 2 && std::exchange(marks[binary.first.code], 0)) make_defining(inputs, k);
  }
  marks[inputs.pivot.code] = 0;
  return true;
}

// The index of the ternary clause with the opposite output and value under the same condition.
size_t find_mirror(const Side& side, Lit condition, Lit value) {
  size_t index = 0;
  for (; index < side.clauses.size(); index++) {
    const Antecedent& clause = side.clauses[index];
    if (clause.size != 3) continue;
    if (clause.first == condition && clause.second == ~value) break;
    if (clause.second == condition && clause.first == ~value) break;
  }
  return index;
}

// (x | c | t), (-x | c | -t), (x | -c | e), (-x | -c | -e). With e = -t it is an XOR.
bool find_if_then_else(Database& database, Side& one, Side& other) {
  const size_t length = one.clauses.size(), absent = other.clauses.size();
  if (length > kMaxIfThenElseSide || absent > kMaxIfThenElseSide) return false;
  database.ticks += length * length;
  for (size_t i = 0; i < length; i++) {
    const Antecedent& then = one.clauses[i];
    if (then.size != 3) continue;
    for (size_t j = i + 1; j < length; j++) {
      const Antecedent& otherwise = one.clauses[j];
      if (otherwise.size != 3) continue;
      for (const Lit condition : {then.first, then.second}) {
        const Lit opposite = ~condition;
        if (otherwise.first != opposite && otherwise.second != opposite) continue;
        size_t k = find_mirror(other, condition, other_of(then.first, then.second, condition));
        if (k == absent) continue;
        size_t l =
            find_mirror(other, opposite, other_of(otherwise.first, otherwise.second, opposite));
        if (l == absent) continue;
        if (l < k) std::swap(k, l);
        make_defining(one, i);
        make_defining(one, j);
        make_defining(other, k);
        make_defining(other, l);
        return true;
      }
    }
  }
  return false;
}

}  // namespace

bool find_gate(Database& database, Side& one, Side& other) {
  database.ticks += 20 + 4 * (one.clauses.size() + other.clauses.size());
  return find_and(database, one, other) || find_and(database, other, one) ||
         find_if_then_else(database, one, other);
}

}  // namespace adssec::preprocessing
