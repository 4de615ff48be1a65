// Lets the tests call the preprocessor. Standard input is a series of requests, all numbers:
//   SUBSUME ELIMINATE GROWTH GATES RESOLVENT_SIZE EFFORT SUBSTITUTE SWEEP FACTOR LUCKY
//   SYMMETRY XORS CARDINALITY VARIABLES LENGTH LITERALS...
// The reply is three lines: the counts, the input's variables and the literals. Then
// the driver reads "0", or "1" and a value for each variable, which it answers with the input's
// true variables. The proof of each request replaces the file named by the argument, if any.
// A request with one of the last three switches gets no proof, which would turn them off.
#include <iostream>
#include <optional>

#include "formula/proof.hpp"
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

struct ProofWriter : adssec::Listener {
  explicit ProofWriter(const char* path) : proof(path) { wants_learnt = wants_proof = true; }

  static std::vector<int32_t> plain(adssec::Literals clause) {
    std::vector<int32_t> literals;
    for (const adssec::Lit literal : clause) literals.push_back(literal.dimacs());
    return literals;
  }
  void learnt(adssec::Literals clause, uint32_t) override { added(clause); }
  void added(adssec::Literals clause) override { proof.add(plain(clause).data(), clause.size); }
  void deleted(adssec::Literals clause) override {
    proof.remove(plain(clause).data(), clause.size);
  }

  adssec::Proof proof;
};

}  // namespace

int main(int argc, char** argv) {
  std::ios::sync_with_stdio(false);
  adssec::Options options;
  while (std::cin >> options.subsume >> options.eliminate >> options.growth >> options.gates >>
         options.resolvent_size >> options.preprocess_effort >> options.substitute >>
         options.sweep >> options.factor >> options.lucky >> options.symmetry >> options.xors >>
         options.cardinality) {
    adssec::Formula input;
    input.variables = read_number();
    input.literals.resize(read_number());
    for (int32_t& literal : input.literals) input.clauses += (literal = read_number()) == 0;

    std::optional<ProofWriter> writer;
    if (argc > 1 && !options.symmetry && !options.xors && !options.cardinality)
      writer.emplace(argv[1]);
    const auto [ledger, clauses, traits] = preprocess(input, options, writer ? &*writer : nullptr);
    if (writer) writer->proof.close();
    std::vector<int32_t> names, literals;
    for (adssec::Var variable = 0; variable <= ledger.variables(); variable++) {
      names.push_back(ledger.outer(adssec::Lit::of(variable, true)).dimacs());
    }
    size_t count = 0;
    for (const adssec::Literals clause : clauses) {
      for (const adssec::Lit literal : clause) literals.push_back(literal.dimacs());
      literals.push_back(0);
      count++;
    }
    std::cout << ledger.refuted() << ' ' << ledger.work.ticks() << ' ' << ledger.variables() << ' '
              << count << '\n';
    print(names);
    print(literals);

    if (read_number() == 0) continue;
    adssec::Model model(ledger.variables() + 1);
    for (size_t variable = 1; variable < model.size(); variable++) model[variable] = read_number();
    const adssec::Model extended = ledger.extend(model);
    std::vector<int32_t> true_variables;
    for (size_t variable = 1; variable < extended.size(); variable++) {
      if (extended[variable] > 0) true_variables.push_back(variable);
    }
    print(true_variables);
  }
}
