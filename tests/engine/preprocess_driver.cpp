// Lets the tests call the preprocessor. Standard input is a series of requests, all numbers:
//   SUBSUME ELIMINATE GROWTH GATES RESOLVENT_SIZE EFFORT VARIABLES LENGTH LITERALS...
// The reply is three lines: the counts, the input's variables and the literals. Then
// the driver reads "0", or "1" and a value for each variable, which it answers with the input's
// true variables. The proof of each request replaces the file named by the argument, if any.
#include <iostream>
#include <optional>

#include "preprocess/preprocess.hpp"

namespace {

int32_t read_number() {
  int32_t number = 0;
  std::cin >> number;
  return number;
}

void print(const std::vector<int32_t>& numbers) {
  for (const int32_t number : numbers) std::cout << number << ' ';
  std::cout << '\n';
}

}  // namespace

int main(int argc, char** argv) {
  std::ios::sync_with_stdio(false);
  adssec::PreprocessOptions options;
  while (std::cin >> options.subsume >> options.eliminate >> options.growth >> options.gates >>
         options.resolvent_size >> options.effort) {
    adssec::Formula input;
    input.variables = read_number();
    input.literals.resize(read_number());
    for (int32_t& literal : input.literals) input.clauses += (literal = read_number()) == 0;

    std::optional<adssec::Proof> proof;
    if (argc > 1) proof.emplace(argv[1]);
    const adssec::Preprocessed result = preprocess(input, options, proof ? &*proof : nullptr);
    if (proof) proof->close();
    std::cout << result.unsatisfiable << ' ' << result.ticks << ' ' << result.formula.variables
              << ' ' << result.formula.clauses << '\n';
    print(result.input_variable);
    print(result.formula.literals);

    if (read_number() == 0) continue;
    adssec::Model model(result.formula.variables + 1);
    for (size_t variable = 1; variable < model.size(); variable++) model[variable] = read_number();
    const adssec::Model extended = extend_model(result, model);
    std::vector<int32_t> true_variables;
    for (size_t variable = 1; variable < extended.size(); variable++) {
      if (extended[variable] > 0) true_variables.push_back(variable);
    }
    print(true_variables);
  }
}
