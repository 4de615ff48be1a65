// Simplifies a formula before the search, and turns a model of the result into one of the input.
#pragma once

#include <cstdint>
#include <vector>

#include "formula/formula.hpp"
#include "formula/proof.hpp"

namespace adssec {

struct PreprocessOptions {
  // With neither, only units, repeated literals, tautologies and unused variables go.
  bool subsume = true;
  bool eliminate = true;
  // How many more clauses an elimination may add than it removes.
  int growth = 0;
  // Whether elimination looks for definitions, which need fewer resolvents.
  bool gates = true;
  // No elimination makes a longer clause than this.
  int resolvent_size = 20;
  // The ticks that may be spent for each literal of the input.
  int effort = 400;
};

// Plain vectors, so that training can store it in a file.
struct Preprocessed {
  // Renumbered densely, in the input's order. Every clause has two or more distinct variables.
  Formula formula;
  bool unsatisfiable = false;
  // The input's number for each variable of `formula`; entry 0 is unused.
  std::vector<int32_t> input_variable;
  uint32_t input_variables = 0;
  // What `extend_model` needs to set the variables that are gone.
  std::vector<int32_t> reconstruction;
  // Deterministic work, in the search's unit: a tick is about a nanosecond.
  uint64_t ticks = 0;
};

// `proof` may be null. It ends with the empty clause if the result is unsatisfiable.
Preprocessed preprocess(const Formula& input, const PreprocessOptions& options, Proof* proof);

Model extend_model(const Preprocessed& preprocessed, const Model& model);

}  // namespace adssec
