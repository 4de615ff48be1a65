// How hard a formula presses each literal to be true: a clause presses on a literal as far as its
// other literals are pressed to be false. This is the backbone search of Dubois and Dequen (2001),
// in the recursive form of Mijnders, de Wilde and Heule (2010).
#pragma once

#include <algorithm>
#include <vector>

#include "engine/residual.hpp"

namespace adssec {

class Pressure {
 public:
  explicit Pressure(Var variables)
      : against_(2 * size_t(variables) + 2), total_(against_.size()), unforced_(against_.size()) {}

  // `variables` must hold those of the formula. The others are dropped from it.
  void measure(const Residual& formula, std::vector<Var>& variables, uint64_t& ticks) {
    for (const Var variable : variables) against_[2 * variable] = against_[2 * variable + 1] = 1;
    for (int round = 1; round <= kRounds; round++) {
      for (const Var variable : variables) total_[2 * variable] = total_[2 * variable + 1] = 0;
      float weight = 1;
      Residual::for_each_size<3>([&](auto size) {
        press(formula, size, weight);
        weight *= kPerLiteral;
      });
      for (const Literals clause : formula.wide) {
        for (const Lit literal : clause) total_[literal.code] += weight / float(clause.size);
      }
      if (round == kRounds) {
        for (const Var variable : variables) {
          std::copy_n(&total_[2 * variable], 2, &unforced_[2 * variable]);
        }
      }
      press(formula, std::integral_constant<size_t, 2>(), 1 / kPerLiteral);
      if (round == 1) drop_absent(variables);
      if (round < kRounds) normalise(variables);
      ticks += 50 + formula.words() + 4 * variables.size();
    }
  }

  float on(Lit literal) const { return total_[literal.code]; }
  // Leaves out the binary clauses: the weight of the clauses that shrink if the literal is false.
  float unforced(Lit literal) const { return unforced_[literal.code]; }

 private:
  static constexpr int kRounds = 3;
  // A clause presses this much less for each further literal.
  static constexpr float kPerLiteral = 0.18f;
  // The bounds keep every product of a clause's pressures positive and finite.
  static constexpr float kLeast = 0.03f, kMost = 20;

  template <class Size>
  void press(const Residual& formula, Size size, float weight) {
    const float* const against = against_.data();
    float* const total = total_.data();
    formula.for_each_clause(size, [&](const Lit* clause) {
      float each[Size::value], before[Size::value], product = weight;
      for (size_t k = 0; k < size; k++) {
        before[k] = product;
        product *= each[k] = against[clause[k].code];
      }
      float after = 1;
      for (size_t k = size; k-- > 0;) {
        total[clause[k].code] += before[k] * after;
        after *= each[k];
      }
    });
  }

  void drop_absent(std::vector<Var>& variables) const {
    size_t kept = 0;
    for (const Var variable : variables) {
      variables[kept] = variable;
      kept += total_[2 * variable] + total_[2 * variable + 1] > 0;
    }
    variables.resize(kept);
  }

  void normalise(const std::vector<Var>& variables) {
    float sum = 0;
    for (const Var variable : variables) sum += total_[2 * variable] + total_[2 * variable + 1];
    const float scale = 2 * float(variables.size()) / sum;
    for (const Var variable : variables) {
      for (const uint32_t code : {2 * variable, 2 * variable + 1}) {
        against_[code] = std::min(total_[code ^ 1] * scale + kLeast, kMost);
      }
    }
  }

  // By literal. `against_` is the pressure on its negation, scaled to a mean of about 1.
  std::vector<float> against_, total_, unforced_;
};

}  // namespace adssec
