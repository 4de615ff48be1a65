// Measuring a formula's static features. Only exact operations are used, so that every machine
// makes the same choice.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <vector>

#include "continuous/model.hpp"
#include "formula/formula.hpp"

namespace adssec {

// `occurrences` has the positive and the negative count of each variable.
inline void measure_degrees(const std::vector<uint32_t>& occurrences, Shape& shape) {
  double used = 0, total = 0, squares = 0;
  for (size_t at = 0; at < occurrences.size(); at += 2) {
    const double positive = occurrences[at], degree = positive + occurrences[at + 1];
    if (degree == 0) continue;
    used++;
    total += degree;
    squares += degree * degree;
    shape.positive += positive;
    shape.imbalance += std::fabs(2 * positive - degree) / degree;
    shape.top_degree = std::max(shape.top_degree, degree);
  }
  if (used == 0) return;
  const double mean = total / used;
  shape.positive /= total;
  shape.imbalance /= used;
  shape.top_degree /= mean;
  shape.degree_spread = std::sqrt(std::max(squares / used - mean * mean, 0.0)) / mean;
}

inline Shape shape_of(const Formula& formula, bool proof) {
  // These bound the time and the memory. Variables beyond the table share its entries.
  constexpr size_t kMostLiterals = 1 << 22, kTable = 1 << 20;
  Shape shape{};
  shape.variables = formula.variables;
  shape.clauses = double(formula.clauses);
  shape.proof = proof;
  if (formula.variables == 0) return shape;
  shape.clauses_per_variable = shape.clauses / shape.variables;
  shape.mean_size = double(formula.literals.size() - formula.clauses) / shape.clauses;

  std::vector<uint32_t> occurrences(2 * std::min(size_t(formula.variables) + 1, kTable));
  uint32_t clauses = 0, size = 0, positives = 0, lowest = UINT32_MAX, highest = 0;
  for (size_t at = 0; at < std::min(formula.literals.size(), kMostLiterals); at++) {
    if (const int32_t literal = formula.literals[at]) {
      const auto variable = uint32_t(std::abs(literal));
      occurrences[2 * (variable % kTable) + (literal < 0)]++;
      size++;
      positives += literal > 0;
      lowest = std::min(lowest, variable);
      highest = std::max(highest, variable);
      continue;
    }
    clauses++;
    shape.longest = std::max(shape.longest, double(size));
    shape.units += size == 1;
    shape.binary += size == 2;
    shape.ternary += size == 3;
    shape.horn += positives <= 1;
    shape.all_negative += positives == 0;
    if (size > 0) shape.span += highest - lowest;
    size = positives = highest = 0;
    lowest = UINT32_MAX;
  }
  shape.span /= shape.variables;
  for (double* sum : {&shape.units, &shape.binary, &shape.ternary, &shape.horn, &shape.all_negative,
                      &shape.span}) {
    *sum /= std::max(clauses, 1u);
  }
  measure_degrees(occurrences, shape);
  return shape;
}

}  // namespace adssec
