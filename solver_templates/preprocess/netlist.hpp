// A circuit of two-input ANDs and XORs, in which equal gates are one.
#pragma once

#include <algorithm>
#include <unordered_map>
#include <vector>

#include "formula/literal.hpp"

namespace adssec::preprocessing {

// A wire is a literal over the nodes. Node 0 is true, and each node comes after those it reads.
class Netlist {
 public:
  enum class Kind : uint8_t { input, conjunction, parity };
  struct Node {
    Kind kind;
    Lit left, right;
  };

  Lit input() {
    inputs.push_back(Var(nodes.size()));
    nodes.push_back({Kind::input, kTrue, kTrue});
    return Lit::of(inputs.back(), true);
  }

  Lit both(Lit a, Lit b) {
    if (b < a) std::swap(a, b);
    if (a == kFalse || a == ~b) return kFalse;
    return a == kTrue || a == b ? b : gate(Kind::conjunction, a, b);
  }

  Lit either(Lit a, Lit b) { return ~both(~a, ~b); }

  // The gate itself reads only positive wires.
  Lit differ(Lit a, Lit b) {
    if (b < a) std::swap(a, b);
    if (a.var() == 0) return b.negated_if(a == kTrue);
    if (a.var() == b.var()) return kFalse.negated_if(a != b);
    const Lit plain = gate(Kind::parity, Lit::of(a.var(), true), Lit::of(b.var(), true));
    return plain.negated_if(a.positive() != b.positive());
  }

  // By node. Bit k of `choice` is the value of input k.
  std::vector<bool> values(uint64_t choice) const {
    std::vector<bool> result(nodes.size(), true);
    for (size_t k = 0; k < inputs.size(); k++) result[inputs[k]] = choice >> k & 1;
    for (size_t k = 0; k < nodes.size(); k++) {
      const auto [kind, left, right] = nodes[k];
      const bool a = result[left.var()] == left.positive();
      const bool b = result[right.var()] == right.positive();
      if (kind != Kind::input) result[k] = kind == Kind::parity ? a != b : a && b;
    }
    return result;
  }

  std::vector<Node> nodes{{Kind::input, kTrue, kTrue}};
  std::vector<Var> inputs;
  // The wires that must be true.
  std::vector<Lit> required;

 private:
  Lit gate(Kind kind, Lit a, Lit b) {
    // The order of the two tells the kinds apart.
    const auto [high, low] = kind == Kind::parity ? std::pair(a, b) : std::pair(b, a);
    const auto [entry, is_new] = gates_.emplace(uint64_t(high.code) << 32 | low.code, nodes.size());
    if (is_new) nodes.push_back({kind, a, b});
    return Lit::of(entry->second, true);
  }

  std::unordered_map<uint64_t, Var> gates_;
};

}  // namespace adssec::preprocessing
