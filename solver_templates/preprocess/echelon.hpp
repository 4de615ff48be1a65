// Gaussian elimination modulo 2. Rows are sparse, and the pivot that adds least goes first. Once
// what is left has filled in, it is finished as a matrix of bits.
#pragma once

#include <utility>
#include <vector>

#include "preprocess/xors.hpp"

namespace adssec::preprocessing {

class Echelon {
 public:
  struct Row {
    // In ascending order.
    std::vector<Var> variables;
    bool parity;
    // The variable that it was solved for, or 0. No later row names that one.
    Var pivot = 0;
  };

  Echelon(Database& database, const std::vector<Xor>& xors);

  // Solves for the flagged variables until no other row names one. A row keeps its place, and
  // only rows that share the pivot are added to it. Returns false if the allowance ends first.
  bool eliminate(const std::vector<uint8_t>& flagged);

  // By row: whether it was added into this one. It is known only while a proof is written.
  std::vector<bool> summands_of(uint32_t row) const;

  std::vector<Row> rows;
  // The rows that have a pivot, in the order in which they got it.
  std::vector<uint32_t> solved;

 private:
  void list_columns();
  uint64_t cost(Var variable);
  void solve_sparse(Var variable);
  void add_row(const Row& row, uint32_t target);
  void note_addition(uint32_t source, uint32_t target);
  bool finish_dense(const std::vector<uint8_t>& flagged);

  Database& database_;
  // By variable: the unsolved rows that name it, among some that once did, and their number.
  std::vector<std::vector<uint32_t>> columns_;
  std::vector<uint32_t> counts_;
  // Of the unsolved rows.
  uint64_t open_rows_ = 0, open_columns_ = 0, entries_ = 0;
  std::vector<Var> sum_;
  std::vector<std::pair<uint32_t, uint32_t>> additions_;
};

}  // namespace adssec::preprocessing
