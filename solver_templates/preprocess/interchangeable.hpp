// Rows of literals that may be permuted at will, such as the colours of a graph. Ordering each
// row against the next breaks all of that symmetry (Devriendt, Bogaerts, Bruynooghe and Denecker
// 2016), which arbitrary generators do not.
#pragma once

#include <vector>

#include "preprocess/database.hpp"
#include "preprocess/permutation.hpp"

namespace adssec::preprocessing {

// Three or more rows of one length. Swapping any two, place by place, is a symmetry.
using RowSet = std::vector<std::vector<Lit>>;

Permutation swap_of(const std::vector<Lit>& one, const std::vector<Lit>& other);

// Also takes out the generators that only permute the rows of a set.
std::vector<RowSet> extract_row_sets(Database& database, std::vector<Permutation>& generators);

}  // namespace adssec::preprocessing
