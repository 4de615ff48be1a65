// Choosing the literals that are singled out, one after another, until only the identity fixes
// them all. They also lead the order in which symmetries are broken, so the choice decides how
// strong the breaking is.
#pragma once

#include <vector>

#include "preprocess/partition.hpp"

namespace adssec::preprocessing {

struct Base {
  struct Point {
    Lit literal;
    // How many splits the partition had before it.
    size_t splits;
    // The open literals of a clause that it should satisfy, if they all looked alike.
    std::vector<Lit> clause;
  };

  std::vector<Point> points;
  // By variable: the literal that is preferred to be true, and its class. Low classes go first.
  std::vector<Lit> preferred;
  std::vector<uint32_t> classes;
};

// Takes a refined partition, and singles out each point in it. If the allowance ends, the
// partition is of no more use. `scanning` is the ticks that the search for clauses may take.
Base choose_base(Database& database, const FormulaGraph& graph, Partition& partition,
                 uint64_t scanning);

}  // namespace adssec::preprocessing
