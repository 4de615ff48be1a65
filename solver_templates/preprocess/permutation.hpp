// A permutation of the literals that respects negation, stored by the variables that it moves.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "formula/literal.hpp"

namespace adssec::preprocessing {

class Permutation {
 public:
  // A positive literal, and its image.
  using Move = std::pair<Lit, Lit>;

  explicit Permutation(std::vector<Move> moves) : moves_(std::move(moves)) {
    for (auto& [from, to] : moves_) {
      to = to.negated_if(!from.positive());
      from = Lit::of(from.var(), true);
    }
    std::sort(moves_.begin(), moves_.end());
  }

  const std::vector<Move>& moves() const { return moves_; }

  Lit operator()(Lit literal) const {
    const Move key{Lit::of(literal.var(), true), kTrue};
    const auto found = std::lower_bound(moves_.begin(), moves_.end(), key);
    if (found == moves_.end() || found->first != key.first) return literal;
    return found->second.negated_if(!literal.positive());
  }

 private:
  std::vector<Move> moves_;
};

}  // namespace adssec::preprocessing
