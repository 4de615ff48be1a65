// Turns a model of the simplified formula into one of the input.
#include <algorithm>
#include <cstdlib>

#include "preprocess/preprocess.hpp"

namespace adssec {

// An entry of the stack is a clause in the input's numbers, its witness first, and then its size.
Model extend_model(const Preprocessed& preprocessed, const Model& model) {
  Model extended(size_t{preprocessed.input_variables} + 1, -1);
  for (size_t variable = 1; variable < preprocessed.input_variable.size(); variable++) {
    extended[preprocessed.input_variable[variable]] = model[variable];
  }
  const auto is_true = [&](int32_t literal) {
    return (extended[std::abs(literal)] > 0) == (literal > 0);
  };
  const std::vector<int32_t>& stack = preprocessed.reconstruction;
  for (auto top = stack.end(); top != stack.begin();) {
    const auto end = top - 1;
    top = end - *end;
    if (std::none_of(top, end, is_true)) extended[std::abs(*top)] = *top > 0 ? 1 : -1;
  }
  return extended;
}

}  // namespace adssec
