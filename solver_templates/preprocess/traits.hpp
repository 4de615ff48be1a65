// Finding the variables' traits. It looks at the formula as the encoder wrote it, since
// simplification blurs the kinds of variables.
#pragma once

#include <vector>

#include "formula/counters.hpp"
#include "formula/formula.hpp"
#include "formula/traits.hpp"

namespace adssec {

// By the input's variable. `groups` is a set of TraitGroup; the other fields are 0. The result is
// empty if no group is wanted, or if the variables' numbers are too sparse for a table.
std::vector<Traits> find_traits(const Formula& input, unsigned groups, Work& work);

}  // namespace adssec
