// Runs a circuit on 64 inputs at a time. Variables that have agreed on all of them so far, or
// disagreed on all, may be equivalent.
#pragma once

#include <vector>

#include "formula/random.hpp"
#include "preprocess/circuit.hpp"

namespace adssec::preprocessing {

class Simulation {
 public:
  Simulation(Database& database, const Circuit& circuit);

  // The earliest literal that has always had this one's value. It may be a constant, or itself.
  Lit earliest_like(Lit literal);
  // Runs these values of the inputs, and variations of them. Other literals are ignored.
  void refine(Literals values);
  Span<const Var> inputs() const { return {order_.data() + 1, inputs_}; }

 private:
  uint64_t& word(Var variable) { return words_[Lit::of(variable, true).code]; }
  void run();
  void note(Var variable);
  void regroup();

  Database& database_;
  Random random_{0};
  // The constant, the inputs, and then the gates.
  std::vector<Var> order_;
  size_t inputs_ = 0;
  // For each gate its output literal and the number of clauses, and those without the output.
  std::vector<Lit> program_;
  // By literal: its last 64 values.
  std::vector<uint64_t> words_;
  // By variable: its very first value, and a hash of all its values relative to that.
  std::vector<uint8_t> first_values_;
  std::vector<uint64_t> histories_;
  // By variable: the earliest with the same history.
  std::vector<Var> leaders_;
  // The variables that are not yet alone with their history, in order.
  std::vector<Var> undecided_;
  std::vector<uint8_t> is_input_, followed_;
};

}  // namespace adssec::preprocessing
