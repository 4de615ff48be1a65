// Unit propagation from many literals at once. Each probe has a lane, which is one bit in every
// literal's mask, so one pass over the clauses moves all the probes on.
#pragma once

#include <vector>

#include "engine/residual.hpp"

namespace adssec {

class Lanes {
 public:
  static constexpr size_t kWords = 2, kLanes = 64 * kWords;
  // Lanes 2k and 2k + 1 try both values of variable k. The last lane assumes nothing.
  static constexpr size_t kMostProbed = kLanes / 2 - 1, kPlain = kLanes - 1;

  explicit Lanes(Var variables) : true_in_(2 * size_t(variables) + 2) {}

  Lit probe(size_t lane) const { return Lit::of(probed_[lane / 2], lane % 2); }
  bool alive(size_t lane) const { return has(alive_, lane); }

  // Calls failed(literal) for each probe that leads to a conflict, and from then on takes it to be
  // false in every lane. Returns false if that refutes the formula.
  template <class Failed>
  bool run(const Residual& formula, const std::vector<Var>& variables, Span<const Var> probed,
           uint64_t& ticks, Failed failed) {
    probed_ = probed;
    for (const Var variable : variables)
      true_in_[2 * variable] = true_in_[2 * variable + 1] = Mask{};
    alive_ = Mask{};
    for (size_t lane = 0; lane < 2 * probed.size; lane++) {
      alive_ |= true_in_[probe(lane).code] = only(lane);
    }
    alive_ |= only(kPlain);
    Mask last_digest{};
    for (int pass = 0; pass < kMostPasses; pass++) {
      ticks += 30 + 2 * variables.size() + formula.narrow.size() / 2 + formula.wide.words.size();
      Residual::for_each_size([&](auto size) { imply(formula, size); });
      for (const Literals clause : formula.wide) imply(clause);
      Mask clashes{}, digest{};
      for (const Var variable : variables) {
        const Mask positive = true_in_[2 * variable], negative = true_in_[2 * variable + 1];
        clashes |= positive & negative;
        digest += (positive | negative) & alive_;
      }
      if (has(clashes, kPlain)) return false;
      clashes &= alive_;
      alive_ &= ~clashes;
      // Two changes can cancel in the digest. That only ends the probing early.
      if (!any(clashes | (digest ^ last_digest))) break;
      last_digest = digest;
      bool refuted = false;
      for_each_lane(clashes, [&](size_t lane) {
        const Lit literal = probe(lane);
        if (refuted || has(true_in_[(~literal).code], kPlain)) return;
        failed(literal);
        refuted = has(true_in_[literal.code], kPlain);
        true_in_[(~literal).code] = ~Mask{};
      });
      if (refuted) return false;
    }
    return true;
  }

  // Appends the literals that are true in the lane.
  void collect(size_t lane, const std::vector<Var>& variables, std::vector<Lit>& literals) const {
    size_t size = literals.size();
    literals.resize(size + variables.size());
    for (const Var variable : variables) {
      const bool positive = has(true_in_[2 * variable], lane);
      literals[size] = Lit::of(variable, positive);
      size += positive | has(true_in_[2 * variable + 1], lane);
    }
    literals.resize(size);
  }

  // Calls visit(lane) for each living lane that makes the literal true by its own probe.
  template <class Visit>
  void for_each_implying(Lit literal, Visit visit) const {
    if (!has(true_in_[literal.code], kPlain)) for_each_lane(true_in_[literal.code] & alive_, visit);
  }

 private:
  using Mask = uint64_t __attribute__((vector_size(8 * kWords)));

  // Long chains of implications are left unfinished, for a later node to go on with.
  static constexpr int kMostPasses = 20;

  static bool has(const Mask& mask, size_t lane) { return mask[lane / 64] >> lane % 64 & 1; }
  static bool any(Mask mask) { return mask[0] | mask[1]; }
  static Mask only(size_t lane) {
    Mask mask{};
    for (size_t w = 0; w < kWords; w++) mask[w] = uint64_t(lane / 64 == w) << lane % 64;
    return mask;
  }

  template <class Visit>
  static void for_each_lane(Mask mask, Visit visit) {
    for (size_t word = 0; word < kWords; word++) {
      for (uint64_t bits = mask[word]; bits; bits &= bits - 1) {
        visit(64 * word + __builtin_ctzll(bits));
      }
    }
  }

  // Each literal becomes true in the lanes where all the others are false.
  template <class Size>
  void imply(const Residual& formula, Size size) {
    Mask* const true_in = true_in_.data();
    formula.for_each_clause(size, [&](const Lit* clause) {
      Lit literals[Size::value];
      Mask false_in[Size::value], before[Size::value], so_far = ~Mask{};
      for (size_t k = 0; k < size; k++) {
        literals[k] = clause[k];
        before[k] = so_far;
        so_far &= false_in[k] = true_in[(~literals[k]).code];
      }
      Mask after = ~Mask{};
      for (size_t k = size; k-- > 0;) {
        true_in[literals[k].code] |= before[k] & after;
        after &= false_in[k];
      }
    });
  }

  void imply(Literals clause) {
    // The lanes in which at least one literal is not false, and at least two.
    Mask one_left{}, two_left{};
    for (const Lit literal : clause) {
      const Mask left = ~true_in_[(~literal).code];
      two_left |= one_left & left;
      one_left |= left;
    }
    if (!any(~two_left & alive_)) return;
    for (const Lit literal : clause) {
      true_in_[literal.code] |= ~two_left & ~(one_left & true_in_[(~literal).code]);
    }
  }

  std::vector<Mask> true_in_;
  Mask alive_{};
  Span<const Var> probed_{};
};

}  // namespace adssec
