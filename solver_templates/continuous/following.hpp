// Solving as a model says: one choice before preprocessing, and another at each restart.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "continuous/shape.hpp"
#include "programs/competition.hpp"
#include "programs/giving_way.hpp"

namespace adssec {

// An experiment: go over to this candidate at the first restart after so many conflicts.
struct Detour {
  double conflicts;
  int candidate;
};

class Follower final : public Pilot {
 public:
  Follower(const Policy& policy, const Formula& input, bool proof)
      : policy_(policy), input_(input), features_{shape_of(input, proof), {}} {}

  const Shape& shape() const { return features_; }
  // What the model saw at the first switch, if there was one.
  const std::optional<Progress>& first_switch() const { return first_switch_; }

  Result solve(int first, Listener& listener, Budget budget = {},
               std::optional<Detour> detour = {}) {
    const Candidate& candidate = policy_.candidates[current_ = first];
    add_comment(std::string("heuristic ") + candidate.name);
    detour_ = detour;
    Steered heuristic{candidate.heuristic, policy_.next || detour ? this : nullptr};
    if (candidate.patience == 0) {
      return search(heuristic, prepare(input_, heuristic, &listener), budget);
    }
    heuristic.options.patience = candidate.patience;
    heuristic.options.stock_share = Options().stock_share;
    const Steered stock{policy_.candidates[0].heuristic, nullptr};
    return solve_giving_way(heuristic, stock, input_, listener, budget);
  }

  const LoadedHeuristic* at_restart(const Progress& progress) override {
    if (progress.conflicts < (detour_ ? detour_->conflicts : settled_)) return nullptr;
    static_cast<Progress&>(features_) = progress;
    const int next = detour_ ? detour_->candidate : policy_.next(current_, features_);
    if (next == current_) return nullptr;
    // A switch costs a pass over the formula, and two rules may each prefer the other's candidate.
    settled_ = 2 * progress.conflicts;
    if (!first_switch_) first_switch_ = progress;
    const Candidate& candidate = policy_.candidates[current_ = next];
    add_comment(std::string("heuristic ") + candidate.name + " from conflict " +
                std::to_string(uint64_t(progress.conflicts)));
    return &candidate.heuristic;
  }

  std::vector<Traits> traits(unsigned groups, Work& work) override {
    return find_traits(input_, groups, work);
  }

 private:
  const Policy& policy_;
  const Formula& input_;
  Features features_;
  std::optional<Detour> detour_;
  std::optional<Progress> first_switch_;
  int current_ = 0;
  // No switch comes before this many conflicts. At first it is the earliest checkpoint of `learn`.
  double settled_ = 250;
};

inline Result solve_following(const Policy& policy, const Formula& input, Listener& listener) {
  Follower follower(policy, input, listener.wants_proof);
  return follower.solve(policy.first(follower.shape()), listener);
}

}  // namespace adssec
