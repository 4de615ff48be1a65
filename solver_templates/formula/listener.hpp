// The solver's one link to the outside: proofs, callbacks and other threads all come through it.
// Literals here have the numbers under which the solver was given them.
#pragma once

#include <cstdint>
#include <map>
#include <string_view>
#include <vector>

#include "formula/literal.hpp"

namespace adssec {

struct ForeignClause {
  std::vector<Lit> literals;
  uint32_t glue = 0;
};

// The receiver's scores, for judging a foreign clause.
struct ScoreView {
  const double* scores;
  // The place in `scores` of each variable.
  const Var* places;
  double highest;

  double of(Var variable) const { return scores[places[variable]]; }
};

// How often each technique has done what, by a name such as "vivify.shortened".
using Statistics = std::map<std::string_view, uint64_t>;

class Listener {
 public:
  virtual ~Listener() = default;

  // A clause that the search has found. It follows from the earlier ones by unit propagation.
  virtual void learnt(Literals /*clause*/, uint32_t /*glue*/) {}
  // Any other step of a proof: one that simplification makes, and that is no news to others.
  virtual void added(Literals /*clause*/) {}
  virtual void deleted(Literals /*clause*/) {}
  // The parameter of a technique that stays off, since it cannot write a proof.
  virtual void left_out_for_proof(const char* /*technique*/) {}

  // Asked after each conflict, and every few milliseconds at the latest.
  virtual bool interrupted() { return false; }

  // Whether to call `receive`, which fills in an implied clause until it returns false.
  virtual bool has_mail() { return false; }
  virtual bool receive(ForeignClause& /*clause*/, ScoreView /*view*/) { return false; }

  // The solver translates no clause that nobody wants.
  bool wants_learnt = false, wants_proof = false;
  Statistics* statistics = nullptr;
};

}  // namespace adssec
