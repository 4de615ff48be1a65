// Simplifying a formula: before the search, and again between its restarts.
#pragma once

#include "formula/clauses.hpp"
#include "formula/formula.hpp"
#include "formula/ledger.hpp"
#include "formula/options.hpp"
#include "formula/traits.hpp"

namespace adssec {

// All that a solver starts from. Training stores it in a file.
struct Preprocessed {
  Ledger ledger;
  // Renumbered densely, in the input's order. Every clause has two or more distinct variables.
  Clauses clauses;
  // By inner variable; empty unless a formula reads them.
  std::vector<Traits> traits;
};

// `listener` may be null. If it interrupts, the result is less simple, but still right.
// `spared` marks the input's variables that must not be eliminated.
Preprocessed preprocess(const Formula& input, const Options& options, Listener* listener,
                        const std::vector<bool>& spared = {});

// A solver's clauses while they are away to be simplified.
struct Handover {
  // With a unit clause for each fixed variable. Those of frozen variables come back.
  Clauses irredundant;
  // They come back in their order; one that is dropped comes back empty.
  Clauses learnt;
};

// Rewrites the clauses, and renumbers them and the ledger. `options` must be effective.
Origins simplify_again(Handover& clauses, Ledger& ledger, const Options& options, uint64_t budget);

}  // namespace adssec
