// A lookahead solver (Heule and van Maaren 2009): a search tree without learning. Each node probes
// the most pressed variables, fixes those that fail, and splits on the one whose two values
// shorten the weightiest clauses.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "engine/lanes.hpp"
#include "engine/pressure.hpp"
#include "engine/residual.hpp"
#include "formula/counters.hpp"

namespace adssec {

class Lookahead {
 public:
  Lookahead(Var variables, const Clauses& clauses)
      : nodes_(1),
        restrictor_(variables, clauses, nodes_[0].formula),
        pressure_(variables),
        lanes_(variables) {
    for (Var variable = 1; variable <= variables; variable++) {
      nodes_[0].variables.push_back(variable);
    }
  }

  // The part of the tree that is refuted, if the two sides of each split are taken to be equal.
  double progress() const { return progress_; }
  // The words in the formulas along the path.
  size_t words() const { return nodes_[depth_].words_above; }
  // After a satisfiable answer: literals that satisfy every clause.
  Literals model() const { return span_of(trail_); }

  // Does a few passes over the formula of one node. `Proof` is as `TreeProof`.
  template <class Proof>
  Answer step(uint64_t& ticks, Proof& proof) {
    Node& node = nodes_[depth_];
    const Residual& source = nodes_[depth_ - is_new_].formula;
    is_new_ = false;
    const size_t first = std::exchange(applied_, trail_.size());
    if (!restrictor_.apply(source, node.formula, trail_, first, ticks)) return back_up(proof);
    if (applied_ < trail_.size()) return Answer::unknown;
    if (node.formula.words() == 0) return Answer::satisfiable;
    pressure_.measure(node.formula, node.variables, ticks);
    preselect(node.variables, ticks);
    const auto exclude = [&](Lit literal) { proof.exclude(literal); };
    if (!lanes_.run(node.formula, node.variables, {probed_.data(), probed_.size()}, ticks,
                    exclude)) {
      return back_up(proof);
    }
    const size_t lane = best_lane(node, ticks);
    lanes_.collect(lane, node.variables, trail_);
    if (lane != Lanes::kPlain) split(lane, proof);
    return Answer::unknown;
  }

 private:
  // The second side of a split is no choice, so it takes the place of the node that was split.
  struct Node {
    Residual formula;
    std::vector<Var> variables;
    // What the other side of the split makes true, and where that goes on the trail.
    std::vector<Lit> other_side;
    size_t trail_size = 0, words_above = 0;
    double share = 1;
  };

  static float balance(float one, float other) { return one * other + 0.1f * (one + other); }

  void preselect(const std::vector<Var>& variables, uint64_t& ticks) {
    ranks_.clear();
    for (const Var variable : variables) {
      const Lit literal = Lit::of(variable, true);
      const float rank = balance(pressure_.on(literal), pressure_.on(~literal));
      // Floats that are not negative sort as their bits do.
      uint32_t bits;
      __builtin_memcpy(&bits, &rank, sizeof bits);
      ranks_.push_back(uint64_t(~bits) << 32 | variable);
    }
    const size_t count = std::min(ranks_.size(), Lanes::kMostProbed);
    // The order that `nth_element` leaves depends on the library, so it only gives the bar.
    sorted_ = ranks_;
    std::nth_element(sorted_.begin(), sorted_.begin() + count - 1, sorted_.end());
    probed_.resize(count + 1);
    size_t size = 0;
    for (const uint64_t rank : ranks_) {
      probed_[size] = Var(rank);
      size += rank <= sorted_[count - 1];
    }
    probed_.pop_back();
    ticks += 15 * variables.size();
  }

  // The lane to go down first, or the plain one if every probed variable has been fixed.
  size_t best_lane(const Node& node, uint64_t& ticks) const {
    float shrunk[Lanes::kLanes] = {};
    for (const Var variable : node.variables) {
      for (const Lit literal : {Lit::of(variable, true), Lit::of(variable, false)}) {
        const float weight = pressure_.unforced(~literal);
        lanes_.for_each_implying(literal, [&](size_t lane) {
          shrunk[lane] += weight;
          ticks += 2;
        });
      }
    }
    ticks += 20 * node.variables.size();
    size_t best = Lanes::kPlain;
    float highest = -1;
    for (size_t lane = 0; lane < 2 * probed_.size(); lane += 2) {
      const float worth = balance(shrunk[lane], shrunk[lane + 1]);
      if (worth <= highest || !lanes_.alive(lane) || !lanes_.alive(lane + 1)) continue;
      highest = worth;
      // The side that constrains less is the likelier to have a model.
      best = lane + (shrunk[lane + 1] < shrunk[lane]);
    }
    return best;
  }

  template <class Proof>
  void split(size_t lane, Proof& proof) {
    proof.assume(lanes_.probe(lane));
    if (++depth_ == nodes_.size()) nodes_.emplace_back();
    Node &parent = nodes_[depth_ - 1], &child = nodes_[depth_];
    parent.other_side.clear();
    lanes_.collect(lane ^ 1, parent.variables, parent.other_side);
    parent.trail_size = applied_;
    child.variables = parent.variables;
    child.share = parent.share /= 2;
    child.words_above = parent.words_above + parent.formula.words();
    is_new_ = true;
  }

  template <class Proof>
  Answer back_up(Proof& proof) {
    progress_ += nodes_[depth_].share;
    if (depth_ == 0) return Answer::unsatisfiable;
    proof.retract();
    const Node& parent = nodes_[--depth_];
    trail_.resize(applied_ = parent.trail_size);
    trail_.insert(trail_.end(), parent.other_side.begin(), parent.other_side.end());
    return Answer::unknown;
  }

  std::vector<Node> nodes_;
  size_t depth_ = 0;
  // Whether the deepest node has yet to take its formula from its parent.
  bool is_new_ = false;
  // The literals before `applied_` have left the formula.
  std::vector<Lit> trail_;
  size_t applied_ = 0;
  double progress_ = 0;

  Restrictor restrictor_;
  Pressure pressure_;
  Lanes lanes_;
  std::vector<uint64_t> ranks_, sorted_;
  std::vector<Var> probed_;
};

}  // namespace adssec
