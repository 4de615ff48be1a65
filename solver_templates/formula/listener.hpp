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

// What a search can tell others about values: which it uses, how many clauses need them, or how
// often it has backtracked over them.
enum class Knowledge { none, usage, support, effort };

// On one variable. The sign is a value, and 0 is no opinion. The size is 1 for usage, the lead in
// clauses for support, and one more than the backtracks for effort.
using Vote = int32_t;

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
  // The parameter of a technique that does less, since it cannot prove all its steps.
  virtual void left_out_for_proof(const char* /*technique*/) {}

  // Asked after each conflict, and every few milliseconds at the latest.
  virtual bool interrupted() { return false; }

  // Whether to call `receive`, which fills in an implied clause until it returns false.
  virtual bool has_mail() { return false; }
  virtual bool receive(ForeignClause& /*clause*/, ScoreView /*view*/) { return false; }

  // Takes a vote for each variable, and leaves in its place one for the value to try next.
  // Returns how many votes it has read, for the cost account.
  virtual uint64_t pool(std::vector<Vote>& /*votes*/) { return 0; }

  // The solver translates no clause that nobody wants.
  bool wants_learnt = false, wants_proof = false;
  // With none, `pool` is never called.
  Knowledge wants_knowledge = Knowledge::none;
  Statistics* statistics = nullptr;
};

}  // namespace adssec
