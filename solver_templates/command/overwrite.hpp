// Keeps a slip such as `solver *.cnf` from replacing a formula with the solver's output.
#pragma once

#include <string>

namespace adssec {

// Throws std::runtime_error if `target` is the input or holds a formula. `role` names the output.
void refuse_to_overwrite_formula(const std::string& target, const std::string& input,
                                 const std::string& role);

}  // namespace adssec
