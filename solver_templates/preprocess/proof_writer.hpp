// Writes steps of a proof that the database never holds, and that may name new variables.
#pragma once

#include <algorithm>
#include <vector>

#include "preprocess/database.hpp"

namespace adssec::preprocessing {

using Line = std::vector<Lit>;

// Its literals are outer ones. A line may repeat a literal, or be a tautology.
class ProofWriter {
 public:
  explicit ProofWriter(Database& database) : database_(database) {}

  Lit new_variable() { return Lit::of(database_.ledger.new_name(), true); }

  // The line must follow by unit propagation, or be blocked on its first literal.
  void add(Line line) {
    if (tidy(line)) database_.ledger.listener->added(span_of(line));
  }

  void remove(Line line) {
    // Checkers ignore the deletion of a unit, and some warn of it.
    if (tidy(line) && line.size() > 1) database_.ledger.listener->deleted(span_of(line));
  }

  // Adds a line that follows by unit propagation under each choice of values for `cases`.
  void add_by_cases(const Line& line, const std::vector<Var>& cases) {
    std::vector<Line> steps;
    Line rest = line;
    for (size_t k = 0; k < cases.size(); k++) {
      const auto names = [&](Lit literal) { return literal.var() == cases[k]; };
      if (cases[k] == 0 || std::any_of(rest.begin(), rest.end(), names)) continue;
      rest.push_back(Lit::of(cases[k], true));
      add_by_cases(rest, {cases.begin() + k + 1, cases.end()});
      steps.push_back(rest);
      rest.back() = ~rest.back();
    }
    add(line);
    for (const Line& step : steps) remove(step);
  }

 private:
  static constexpr uint64_t kTicksPerLine = 80;

  // Returns false for a tautology. The first literal stays first.
  bool tidy(Line& line) {
    database_.ticks += kTicksPerLine;
    if (line.empty()) return true;
    const Lit first = line[0];
    std::sort(line.begin(), line.end());
    line.erase(std::unique(line.begin(), line.end()), line.end());
    const auto clash = [](Lit a, Lit b) { return a == ~b; };
    if (std::adjacent_find(line.begin(), line.end(), clash) != line.end()) return false;
    std::iter_swap(line.begin(), std::find(line.begin(), line.end(), first));
    return true;
  }

  Database& database_;
};

}  // namespace adssec::preprocessing
