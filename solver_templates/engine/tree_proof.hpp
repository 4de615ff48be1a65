// The proof of a search tree. Whatever is refuted under some choices gives a clause with their
// negations, which follows by unit propagation from the clauses of the subtrees.
#pragma once

#include <vector>

#include "engine/snapshot.hpp"

namespace adssec {

// It takes literals in the snapshot's numbers.
class TreeProof {
 public:
  // The proof gets its own copy of the clauses, since inprocessing may delete the core's.
  TreeProof(const Ledger& ledger, const Snapshot& snapshot, const Clauses& clauses)
      : listener_(ledger.proving() ? ledger.listener : nullptr), snapshot_(snapshot) {
    if (!listener_) return;
    for (const Literals clause : clauses) {
      for (const Lit literal : clause) path_.push_back(snapshot.outer(literal));
      listener_->added(span_of(path_));
      path_.clear();
    }
  }

  // A new choice.
  void assume(Lit literal) {
    if (!listener_) return;
    path_.push_back(snapshot_.outer(~literal));
    starts_.push_back(lemmas_.words.size());
  }

  // The literal is false under the choices.
  void exclude(Lit literal) {
    if (!listener_) return;
    path_.push_back(snapshot_.outer(~literal));
    listener_->added(span_of(path_));
    lemmas_.add(span_of(path_));
    path_.pop_back();
  }

  // The last choice is refuted. That subsumes all that was found under it.
  void retract() {
    if (!listener_) return;
    listener_->added(span_of(path_));
    for (Clauses::Iterator at(lemmas_.words.data() + starts_.back()); at != lemmas_.end(); ++at) {
      listener_->deleted(*at);
    }
    lemmas_.words.resize(starts_.back());
    lemmas_.add(span_of(path_));
    starts_.pop_back();
    path_.pop_back();
  }

 private:
  Listener* const listener_;
  const Snapshot& snapshot_;
  // The negated choices, in outer literals, and where the lemmas under each begin.
  std::vector<Lit> path_;
  std::vector<size_t> starts_;
  Clauses lemmas_;
};

}  // namespace adssec
