// The engine's one link to the outside: proofs, callbacks and other threads all come through it.
#pragma once

#include <vector>

#include "engine/literal.hpp"

namespace adssec {

struct ForeignClause {
  std::vector<Lit> literals;
  uint32_t glue = 0;
};

// The receiver's scores by variable, for judging a foreign clause.
struct ScoreView {
  const double* scores;
  double highest;
};

class Listener {
 public:
  virtual ~Listener() = default;

  // A clause that follows from the earlier ones by unit propagation.
  virtual void derived(Literals /*clause*/, uint32_t /*glue*/) {}
  // A known clause without its fixed literals: a proof needs it, but it is not news.
  virtual void restated(Literals /*clause*/) {}
  virtual void deleted(Literals /*clause*/) {}

  // Asked once after each conflict.
  virtual bool interrupted() { return false; }

  // Whether to call `receive`, which fills in an implied clause until it returns false.
  virtual bool has_mail() { return false; }
  virtual bool receive(ForeignClause& /*clause*/, ScoreView /*view*/) { return false; }
};

}  // namespace adssec
