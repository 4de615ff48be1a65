// Small formulas of the kinds that the engine's techniques look for.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "checker.hpp"
#include "constraints.hpp"
#include "formula/random.hpp"

namespace fuzz {

class Generator {
 public:
  explicit Generator(adssec::Random& random) : random_(random) {}

  std::vector<Clause> formula() {
    void (Generator::* const kinds[])() = {&Generator::uniform,
                                           &Generator::miter,
                                           &Generator::colouring,
                                           &Generator::parity,
                                           &Generator::constrained_circuit,
                                           &Generator::constraints,
                                           &Generator::constraints,
                                           &Generator::constraints};
    (this->*kinds[between(0, 7)])();
    if (one_in(3)) add_aliases();
    if (one_in(6)) pad();
    if (one_in(4)) make_untidy();
    if (one_in(3)) shuffle();
    return clauses_;
  }

  int between(int low, int high) { return low + int(random_.below(uint32_t(high - low + 1))); }
  bool one_in(int times) { return between(1, times) == 1; }
  int any_literal() { return signed_at_random(between(1, variables_)); }

 private:
  struct Node {
    int kind;
    int inputs[3];
  };

  int signed_at_random(int literal) { return one_in(2) ? literal : -literal; }

  void add_random(int count, int size) {
    while (count-- > 0) {
      Clause& clause = clauses_.emplace_back(size);
      for (int& literal : clause) literal = any_literal();
    }
  }

  void uniform() {
    const bool wide = one_in(3);
    variables_ = wide ? between(20, 40) : between(20, 110);
    add_random(variables_ * (wide ? between(90, 115) : between(39, 46)) / 10, wide ? 4 : 3);
    add_random(between(0, 3), 2);
  }

  int conjunction(int a, int b) {
    const int x = ++variables_;
    clauses_.insert(clauses_.end(), {{-x, a}, {-x, b}, {x, -a, -b}});
    return x;
  }

  int choice(int test, int a, int b) {
    const int x = ++variables_;
    clauses_.insert(clauses_.end(), {{-x, -test, a}, {x, -test, -a}, {-x, test, b}, {x, test, -b}});
    return x;
  }

  // The literal of each input and node. With `rewritten`, some nodes take another form.
  Clause build(int inputs, const std::vector<Node>& nodes, bool rewritten) {
    Clause wires(size_t(inputs) + 1);
    std::iota(wires.begin(), wires.end(), 0);
    for (const Node& node : nodes) {
      const auto wire = [&](int k) {
        return node.inputs[k] < 0 ? -wires[-node.inputs[k]] : wires[node.inputs[k]];
      };
      const int a = wire(0), b = wire(1), c = node.kind == 1 ? -b : wire(2);
      if (node.kind == 0) {
        wires.push_back(rewritten && one_in(2) ? conjunction(a, conjunction(b, c))
                                               : conjunction(conjunction(a, b), c));
      } else if (rewritten && one_in(2)) {
        const int neither = -conjunction(-a, c);
        wires.push_back(-conjunction(-conjunction(a, b), neither));
      } else {
        wires.push_back(choice(a, b, c));
      }
    }
    return wires;
  }

  std::vector<Node> random_nodes(int inputs, int count) {
    std::vector<Node> nodes;
    for (int wires = inputs; wires < inputs + count; wires++) {
      Node& node = nodes.emplace_back(Node{between(0, 2), {}});
      for (int& input : node.inputs)
        input = signed_at_random(between(std::max(1, wires - 20), wires));
    }
    return nodes;
  }

  void miter() {
    const int inputs = variables_ = between(4, 16);
    std::vector<Node> nodes = random_nodes(inputs, between(10, 70));
    const Clause one = build(inputs, nodes, false);
    if (one_in(2)) nodes[between(0, int(nodes.size()) - 1)].inputs[0] *= -1;
    const Clause other = build(inputs, nodes, true);
    Clause differences;
    for (size_t k = one.size() - between(1, 6); k < one.size(); k++) {
      differences.push_back(choice(one[k], -other[k], other[k]));
    }
    clauses_.push_back(differences);
    if (one_in(3)) clauses_.push_back({signed_at_random(between(1, inputs))});
  }

  void constrained_circuit() {
    const int inputs = variables_ = between(20, 50);
    build(inputs, random_nodes(inputs, between(20, 80)), true);
    add_random(inputs * between(2, 5), 3);
    add_random(between(0, 10), 2);
    add_random(between(0, 2), 1);
  }

  void colouring() {
    const int colours = between(4, 7), nodes = colours + between(1, colours < 6 ? 20 : 3);
    const int density = nodes < 11 ? between(75, 100) : between(30, 55);
    variables_ = nodes * colours;
    for (int node = 0; node < nodes; node++) {
      Clause some(colours);
      std::iota(some.begin(), some.end(), node * colours + 1);
      clauses_.push_back(some);
      for (int k = 0; k < colours * colours; k++) {
        if (k / colours < k % colours) clauses_.push_back({-some[k / colours], -some[k % colours]});
      }
      for (int other = 0; other < node; other++) {
        if (between(1, 100) > density) continue;
        for (const int x : some) clauses_.push_back({-x, -(x - (node - other) * colours)});
      }
    }
  }

  void parity() {
    const int inputs = variables_ = between(8, 22);
    for (int rows = inputs + between(-2, 1); rows > 0; rows--) {
      int sum = between(1, inputs);
      for (int terms = between(2, 5); terms > 0; terms--) {
        const int term = between(1, inputs);
        sum = choice(term, -sum, sum);
      }
      clauses_.push_back({signed_at_random(sum)});
    }
  }

  void constraints() {
    ConstraintGenerator generator(random_);
    clauses_ = generator.formula();
    variables_ = generator.variables();
  }

  // A variable that equals another, in the open or behind a case split, takes some of its places.
  void add_aliases() {
    for (int count = between(1, 12); count > 0; count--) {
      const int old = any_literal(), alias = ++variables_;
      for (Clause& clause : clauses_) {
        for (int& literal : clause) {
          if (std::abs(literal) == std::abs(old) && one_in(2))
            literal = literal == old ? alias : -alias;
        }
      }
      clauses_.push_back({-alias, old});
      if (one_in(2)) {
        clauses_.push_back({alias, -old});
      } else {
        const int between_them = ++variables_;
        clauses_.insert(clauses_.end(), {{-old, between_them}, {alias, -old, -between_them}});
      }
    }
  }

  // Easy clauses over enough variables for the engine to use its heap.
  void pad() {
    variables_ += 320;
    add_random(1100, 6);
  }

  void make_untidy() {
    for (int count = between(1, 5); count > 0; count--) {
      Clause copy = clauses_[between(0, int(clauses_.size()) - 1)];
      if (one_in(2)) copy.push_back(signed_at_random(copy[0]));
      clauses_.push_back(copy);
    }
    if (one_in(4)) clauses_.push_back({between(2000, 9000), any_literal()});
    if (one_in(50)) clauses_.emplace_back();
  }

  void shuffle() {
    Clause names(size_t(variables_) + 1);
    std::iota(names.begin(), names.end(), 0);
    for (int k = variables_; k > 1; k--) std::swap(names[k], names[between(1, k)]);
    for (int& name : names) name = signed_at_random(name);
    for (int k = int(clauses_.size()) - 1; k > 0; k--)
      std::swap(clauses_[k], clauses_[between(0, k)]);
    for (Clause& clause : clauses_) {
      for (int& x : clause) {
        if (std::abs(x) <= variables_) x = x > 0 ? names[x] : -names[-x];
      }
    }
  }

  adssec::Random& random_;
  int variables_ = 0;
  std::vector<Clause> clauses_;
};

}  // namespace fuzz
