#include "preprocess/lucky.hpp"

#include <numeric>

namespace adssec::preprocessing {
namespace {

// It has its own lists, which take a third of the memory of the database's.
class LuckyTrial {
 public:
  explicit LuckyTrial(Database& database)
      : database_(database), starts_(database.marks.size() + 2), is_true_(database.marks.size()) {
    database.for_each_clause([&](ClauseRef clause) {
      for (const Lit literal : database.literals(clause)) starts_[literal.code + 2]++;
    });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    reserve_large(clauses_, starts_.back());
    clauses_.resize(starts_.back());
    database.for_each_clause([&](ClauseRef clause) {
      for (const Lit literal : database.literals(clause)) {
        clauses_[starts_[literal.code + 1]++] = clause;
      }
    });
    database.ticks += 6 * clauses_.size() + 2 * starts_.size();
  }

  bool find_model() {
    for (uint32_t code = 2; code < is_true_.size(); code++) {
      if (database_.value({code}) > 0) assign({code});
    }
    if (!propagate(0)) return false;
    const size_t fixed = trail_.size();
    for (const bool forwards : {true, false}) {
      for (const bool phase : {false, true}) {
        if (decide_all(forwards, phase)) return true;
        backtrack(fixed);
      }
    }
    return false;
  }

  Literals model() const { return span_of(trail_); }

 private:
  bool decide_all(bool forwards, bool phase) {
    const Var variables = database_.variables();
    for (Var step = 1; step <= variables; step++) {
      const Lit literal = Lit::of(forwards ? step : variables + 1 - step, phase);
      if (is_true_[literal.code] || is_true_[(~literal).code]) continue;
      if (!decide(literal) && !decide(~literal)) return false;
    }
    return true;
  }

  bool decide(Lit literal) {
    const size_t start = trail_.size();
    assign(literal);
    if (propagate(start)) return true;
    backtrack(start);
    return false;
  }

  void assign(Lit literal) {
    is_true_[literal.code] = true;
    trail_.push_back(literal);
  }

  void backtrack(size_t size) {
    for (; trail_.size() > size; trail_.pop_back()) is_true_[trail_.back().code] = false;
  }

  // Returns false on a conflict, and when the budget is spent.
  bool propagate(size_t position) {
    for (; position < trail_.size(); position++) {
      const uint32_t* const range = &starts_[(~trail_[position]).code];
      const Span<const ClauseRef> shortened{clauses_.data() + range[0], range[1] - range[0]};
      database_.ticks += 20 + 10 * shortened.size;
      for (const ClauseRef clause : shortened) database_.prefetch_clause(clause);
      for (const ClauseRef clause : shortened) {
        if (!visit(database_.literals(clause))) return false;
      }
      if (!database_.may_work()) return false;
    }
    return true;
  }

  bool visit(Literals clause) {
    Lit open = kFalse;
    for (const Lit literal : clause) {
      database_.ticks++;
      if (is_true_[(~literal).code]) continue;
      if (is_true_[literal.code] || open != kFalse) return true;
      open = literal;
    }
    if (open != kFalse) assign(open);
    return open != kFalse;
  }

  Database& database_;
  // A literal's clauses are clauses_[starts_[code]] up to the next code's start.
  std::vector<uint32_t> starts_;
  std::vector<ClauseRef> clauses_;
  std::vector<uint8_t> is_true_;
  std::vector<Lit> trail_;
};

}  // namespace

void try_lucky_phases(Database& database, uint64_t budget) {
  database.allow(budget);
  if (!database.may_work()) return;
  LuckyTrial trial(database);
  if (!trial.find_model()) return;
  database.ledger.count("lucky.models");
  for (const Lit literal : trial.model()) database.ledger.save(literal, {});
  database.for_each_clause([&](ClauseRef clause) { database.remove(clause); });
}

}  // namespace adssec::preprocessing
