#include "preprocess/preprocess.hpp"

#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <utility>

#include "preprocess/database.hpp"
#include "preprocess/eliminate.hpp"
#include "preprocess/memory.hpp"
#include "preprocess/subsume.hpp"

namespace adssec {
namespace {

using namespace preprocessing;

// Small formulas get the effort of one with this many more literals.
constexpr uint64_t kFreeLiterals = 10000;

// The input's variables in order, after an unused 0. If they are sparse, only those that occur.
std::vector<int32_t> list_variables(const Formula& input) {
  std::vector<int32_t> variables;
  if (input.variables <= input.literals.size()) {
    variables.resize(size_t{input.variables} + 1);
    std::iota(variables.begin(), variables.end(), 0u);
    return variables;
  }
  variables.push_back(0);
  for (const int32_t literal : input.literals) variables.push_back(std::abs(literal));
  std::sort(variables.begin(), variables.end());
  variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
  return variables;
}

// Returns false for a tautology.
bool drop_repeats(std::vector<Lit>& clause, uint8_t* marks) {
  size_t kept = 0;
  bool tautology = false;
  for (const Lit literal : clause) {
    tautology |= marks[negated(literal)] != 0;
    if (!std::exchange(marks[literal], 1)) clause[kept++] = literal;
  }
  clause.resize(kept);
  for (const Lit literal : clause) marks[literal] = 0;
  return !tautology;
}

Database load(const Formula& input, size_t expected_words, Proof* proof) {
  const std::vector<int32_t> variables = list_variables(input);
  const bool sparse = variables.size() <= input.variables;
  Database database(variables, expected_words, proof);
  std::vector<Lit> clause;
  for (const int32_t literal : input.literals) {
    if (literal != 0) {
      auto variable = static_cast<Var>(std::abs(literal));
      if (sparse) {
        const auto place = std::lower_bound(variables.begin(), variables.end(), std::abs(literal));
        variable = static_cast<Var>(place - variables.begin());
      }
      clause.push_back(positive(variable) | (literal < 0));
      continue;
    }
    const size_t written = clause.size();
    const bool needed = drop_repeats(clause, database.marks.data());
    if (needed && clause.size() == written) {
      database.insert(span_of(clause));
    } else if (needed) {
      database.derive(span_of(clause));
    }
    clause.clear();
  }
  database.ticks += 5 * input.literals.size();
  return database;
}

void renumber_into(Preprocessed& result, Database& database) {
  std::vector<int32_t> number(size_t{database.variables()} + 1);
  size_t words = 0;
  database.for_each_clause([&](ClauseRef clause) {
    for (const Lit literal : database.literals(clause)) number[variable_of(literal)] = 1;
    words += database.size(clause) + 1;
  });
  for (Var variable = 1; variable <= database.variables(); variable++) {
    if (number[variable] == 0) continue;
    number[variable] = static_cast<int32_t>(++result.formula.variables);
    result.input_variable.push_back(database.input_literal(positive(variable)));
  }
  result.formula.clauses = database.clauses();
  reserve_large(result.formula.literals, words);
  result.formula.literals.resize(words);
  int32_t* next = result.formula.literals.data();
  database.for_each_clause([&](ClauseRef clause) {
    for (const Lit literal : database.literals(clause)) {
      *next++ = number[variable_of(literal)] * (literal & 1 ? -1 : 1);
    }
    *next++ = 0;
  });
  database.ticks += 2 * database.words() + 3 * words + 3 * number.size();
}

void simplify(Database& database, const PreprocessOptions& options, uint64_t literals) {
  if (!database.connected()) database.connect();
  database.fresh_clauses.clear();
  if (options.eliminate) reserve_large(database.reconstruction, 2 * database.words());
  const uint64_t budget =
      static_cast<uint64_t>(std::max(options.effort, 0)) * (literals + kFreeLiterals);
  Subsumer subsumer(database);
  if (options.subsume) {
    // On a dense formula subsumption alone could use up everything.
    database.tick_limit = database.ticks + budget / 4;
    // Elimination subsumes after its first round, which is soon enough for most large inputs.
    const bool may_wait = options.eliminate && literals > kFreeLiterals;
    if (!may_wait || subsumer.sample_pays()) subsumer.subsume_extended();
  }
  if (options.eliminate) {
    database.tick_limit = database.ticks + budget - budget / 4;
    eliminate_variables(database, options.subsume ? &subsumer : nullptr, options);
  }
}

}  // namespace

Preprocessed preprocess(const Formula& input, const PreprocessOptions& options, Proof* proof) {
  const size_t literals = input.literals.size();
  Database database = load(input, options.eliminate ? 3 * literals : literals, proof);
  database.propagate();
  if ((options.subsume || options.eliminate) && !database.unsatisfiable()) {
    simplify(database, options, literals);
  }

  Preprocessed result;
  result.input_variables = input.variables;
  result.input_variable.push_back(0);
  result.unsatisfiable = database.unsatisfiable();
  if (!result.unsatisfiable) {
    renumber_into(result, database);
    result.reconstruction = std::move(database.reconstruction);
  }
  result.ticks = database.ticks;
  return result;
}

}  // namespace adssec
