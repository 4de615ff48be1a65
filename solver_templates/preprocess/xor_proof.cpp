// A set of variables is a binary tree over their numbers, in which each node has a new variable for
// the parity below it. Equal sets share their nodes, so adding a short XOR to a long sum changes a
// few paths, and the proof need only speak of those.
#include "preprocess/xor_proof.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "preprocess/proof_writer.hpp"

namespace adssec::preprocessing {
namespace {

class ParityTrees {
 public:
  // A place in `nodes_`. The empty set is 0.
  using Tree = uint32_t;

  explicit ParityTrees(Database& database)
      : database_(database), writer_(database), height_(32 - __builtin_clz(database.variables())) {}

  // Proves the value of its root from the constraint's clauses.
  Tree assert_xor(const Xor& constraint) {
    const std::vector<Var>& inner = constraint.variables;
    const Tree tree = build({inner.data(), inner.size()}, height_);
    std::vector<Var> cases;
    for (const Var variable : inner) cases.push_back(outer(variable).var());
    writer_.add_by_cases({nodes_[tree].parity.negated_if(!constraint.parity)}, cases);
    return tree;
  }

  // Proves that the three roots have even parity.
  Tree sum(Tree a, Tree b) {
    if (a == 0 || b == 0 || a == b) return a ^ b;
    const Node one = nodes_[a], other = nodes_[b];
    const Tree low = sum(one.low, other.low), high = sum(one.high, other.high);
    const Tree c = join(low, high);
    // If all lies in one half, these are the roots of that half.
    if ((one.low | other.low) != 0 && (one.high | other.high) != 0) {
      const std::vector<Var> cases{nodes_[one.low].parity.var(), nodes_[other.low].parity.var()};
      for (const Line& line : even(nodes_[c].parity, one.parity, other.parity)) {
        writer_.add_by_cases(line, cases);
      }
    }
    return c;
  }

 private:
  static constexpr uint64_t kTicksPerNode = 150;

  struct Node {
    Tree low, high;
    Lit parity;
  };

  static std::vector<Line> even(Lit x, Lit y, Lit z) {
    return {{~x, y, z}, {~x, ~y, ~z}, {x, ~y, z}, {x, y, ~z}};
  }

  Lit outer(Var variable) const { return database_.ledger.outer(Lit::of(variable, true)); }

  // The variables are in ascending order, and agree in their bits from `height` upwards.
  Tree build(Span<const Var> variables, int height) {
    if (variables.size == 0) return 0;
    if (height == 0) {
      const auto [entry, is_new] = leaves_.emplace(variables[0], nodes_.size());
      if (is_new) nodes_.push_back({0, 0, outer(variables[0])});
      return entry->second;
    }
    const auto is_low = [&](Var variable) { return !(variable >> (height - 1) & 1); };
    const auto count = size_t(std::count_if(variables.begin(), variables.end(), is_low));
    const Tree low = build({variables.first, count}, height - 1);
    return join(low, build({variables.first + count, variables.size - count}, height - 1));
  }

  Tree join(Tree low, Tree high) {
    if ((low | high) == 0) return 0;
    database_.ticks += kTicksPerNode;
    const auto [entry, is_new] = branches_.emplace(std::pair(low, high), nodes_.size());
    if (!is_new) return entry->second;
    const bool has_both = low != 0 && high != 0;
    const Lit parity = has_both ? writer_.new_variable() : nodes_[low | high].parity;
    if (has_both) {
      for (const Line& line : even(parity, nodes_[low].parity, nodes_[high].parity)) {
        writer_.add(line);
      }
    }
    nodes_.push_back({low, high, parity});
    return entry->second;
  }

  Database& database_;
  ProofWriter writer_;
  const int height_;
  std::vector<Node> nodes_{{0, 0, kFalse}};
  std::map<Var, Tree> leaves_;
  std::map<std::pair<Tree, Tree>, Tree> branches_;
};

}  // namespace

// Each root is a unit by propagation, and the last summand has the same root as the sum before it.
void prove_contradictory(Database& database, const std::vector<const Xor*>& summands) {
  ParityTrees trees(database);
  ParityTrees::Tree total = 0;
  for (const Xor* summand : summands) total = trees.sum(total, trees.assert_xor(*summand));
  database.ledger.count("xors.proofs");
}

}  // namespace adssec::preprocessing
