#include "preprocess/unload.hpp"

#include <algorithm>
#include <utility>

namespace adssec::preprocessing {
namespace {

class Unloader {
 public:
  explicit Unloader(Database& database)
      : database_(database), numbers_(size_t(database.variables()) + 1) {}

  Origins number_variables() {
    database_.for_each_clause([&](ClauseRef clause) {
      for (const Lit literal : database_.literals(clause)) numbers_[literal.var()] = 1;
      words_ += database_.size(clause) + 1;
    });
    Origins origins{0};
    for (Var variable = 1; variable <= database_.variables(); variable++) {
      if (numbers_[variable] == 0 && !database_.frozen(variable)) continue;
      numbers_[variable] = Var(origins.size());
      origins.push_back(variable);
    }
    database_.ticks += 2 * database_.words() + 3 * words_ + 3 * numbers_.size();
    return origins;
  }

  Clauses irredundant(const Origins& origins) {
    Clauses clauses;
    reserve_large(clauses.words, words_);
    database_.for_each_clause([&](ClauseRef clause) { add(clauses, database_.literals(clause)); });
    for (const Var variable : origins) {
      const int8_t value = database_.value(Lit::of(variable, true));
      const Lit unit = Lit::of(variable, value > 0);
      if (value != 0) add(clauses, {&unit, 1});
    }
    return clauses;
  }

  Clauses learnt(const Clauses& before) {
    Clauses after;
    after.words.reserve(before.words.size());
    for (const Literals clause : before) {
      const bool kept = rewrite(clause);
      if (kept && rewritten_.empty()) database_.ledger.refute();
      if (!kept) rewritten_.clear();
      if (!std::equal(clause.begin(), clause.end(), rewritten_.begin(), rewritten_.end())) {
        if (kept) database_.ledger.added(span_of(rewritten_));
        database_.ledger.deleted(clause);
      }
      add(after, span_of(rewritten_));
    }
    database_.ticks += 8 * before.words.size();
    return after;
  }

 private:
  // Returns false if the clause is satisfied, or names a variable that is gone.
  bool rewrite(Literals clause) {
    rewritten_.clear();
    for (const Lit old : clause) {
      const Lit literal = database_.representative(old);
      if (literal == kFalse) continue;
      if (literal == kTrue || numbers_[literal.var()] == 0) return false;
      rewritten_.push_back(literal);
    }
    return database_.drop_repeats(rewritten_);
  }

  void add(Clauses& clauses, Literals clause) const {
    clauses.words.push_back({uint32_t(clause.size)});
    for (const Lit literal : clause) {
      clauses.words.push_back(Lit::of(numbers_[literal.var()], literal.positive()));
    }
  }

  Database& database_;
  // By old variable: its new number, or 0.
  std::vector<Var> numbers_;
  size_t words_ = 0;
  std::vector<Lit> rewritten_;
};

}  // namespace

Origins unload(Database& database, Handover& clauses) {
  if (database.unsatisfiable()) {
    database.ledger.renumber({0});
    return {0};
  }
  database.disconnect();
  Unloader unloader(database);
  const Origins origins = unloader.number_variables();
  clauses.irredundant = unloader.irredundant(origins);
  clauses.learnt = unloader.learnt(clauses.learnt);
  database.ledger.renumber(origins);
  return origins;
}

}  // namespace adssec::preprocessing
