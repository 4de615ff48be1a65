// Lookahead as a main mode: it takes turns with CDCL, and yields where its tree looks endless.
#pragma once

#include <algorithm>
#include <memory>

#include "engine/lookahead.hpp"
#include "engine/snapshot.hpp"
#include "engine/tree_proof.hpp"
#include "engine/turns.hpp"

namespace adssec {

class LookaheadMode {
 public:
  template <class Heuristic>
  bool due(const Core<Heuristic>& core) const {
    return core.options().lookahead && turns_.due(core.ledger.work) &&
           (search_ ? !search_->too_deep() : core.original_literals <= kMostLiterals);
  }

  // A model is left on the core's trail, and a refutation in its ledger.
  template <class Heuristic>
  void run(Core<Heuristic>& core, uint64_t allowance) {
    const double wanted = core.options().lookahead_share;
    const double share = hopeless() ? std::min(wanted, kHopelessShare) : wanted;
    const Answer answer = turns_.take(core, share, allowance, [&](uint64_t) {
      if (!search_) {
        search_ = std::make_unique<Search>(core.ledger, snapshot_, snapshot_.take(core));
        spent_before_ = turns_.spent();
      }
      return search_->tree.step(core.work().specialist_ticks, search_->proof);
    });
    core.ledger.count("lookahead.turns");
    if (answer == Answer::unsatisfiable) {
      core.backtrack(0);
      core.ledger.refute();
      core.ledger.count("lookahead.refutations");
    } else if (answer == Answer::satisfiable) {
      snapshot_.replay(core, search_->tree.model());
      core.ledger.count("lookahead.models");
    }
    if (answer != Answer::unknown) forget();
  }

  // For when the formula has gained a clause.
  void forget() { search_.reset(); }

 private:
  // Each node makes passes over the whole formula, and each level of the tree holds a copy.
  static constexpr uint64_t kMostLiterals = 1 << 18, kMostWords = 1 << 24;
  // The tree's size is judged after the first number of ticks, and should be below the second.
  static constexpr double kTrialTicks = 1e7, kHopelessTicks = 1e14;
  static constexpr double kHopelessShare = 0.02;

  struct Search {
    Search(const Ledger& ledger, const Snapshot& snapshot, const Clauses& clauses)
        : tree(ledger.variables(), clauses), proof(ledger, snapshot, clauses) {}
    bool too_deep() const { return tree.words() > kMostWords; }

    Lookahead tree;
    TreeProof proof;
  };

  bool hopeless() const {
    const auto spent = double(turns_.spent() - spent_before_);
    return search_ && spent > kTrialTicks && spent > kHopelessTicks * search_->tree.progress();
  }

  Turns turns_;
  Snapshot snapshot_;
  std::unique_ptr<Search> search_;
  uint64_t spent_before_ = 0;
};

}  // namespace adssec
