// Unit propagation, which removes satisfied clauses and false literals for good.
#include <algorithm>

#include "preprocess/database.hpp"

namespace adssec::preprocessing {

void Database::assign(Lit literal) {
  if (value(literal) > 0) return;
  // The unit goes into the proof so that its reason may be deleted.
  ledger.added({&literal, 1});
  if (value(literal) < 0) return ledger.refute();
  values_[literal.code] = 1;
  values_[(~literal).code] = -1;
  trail_.push_back(literal);
  if (!frozen(literal.var())) ledger.save(literal, {});
}

void Database::propagate_units() {
  if (!connected()) {
    // Often one sweep leaves nothing to do, and the lists need never be built.
    propagate_by_sweep();
    if (propagated_ == trail_.size() || unsatisfiable()) return;
    connect();
  }
  propagate_by_lists();
}

void Database::propagate_by_sweep() {
  propagated_ = trail_.size();
  for_each_clause([&](ClauseRef clause) {
    int8_t assigned = 0;
    for (const Lit literal : literals(clause)) assigned |= value(literal);
    if (assigned) clean(clause);
  });
  ticks += 2 * arena_.size();
}

// Clauses are shortened only at the fixpoint, so that each is rewritten once.
void Database::propagate_by_lists() {
  const size_t first = propagated_;
  while (propagated_ < trail_.size() && !unsatisfiable()) {
    const Lit literal = trail_[propagated_++];
    for (const Occurrence& entry : live_occurrences(literal)) remove(entry.clause);
    for (const Occurrence& entry : live_occurrences(~literal)) {
      visit_falsified(entry.clause);
    }
    ticks += 30 + 15 * uint64_t{count(~literal)};
  }
  if (unsatisfiable()) return;
  for (const ClauseRef clause : falsified_) {
    if (!removed(clause)) clean(clause);
  }
  falsified_.clear();
  long_searches_.clear();
  for (size_t k = first; k < trail_.size(); k++) {
    lists_[trail_[k].code] = lists_[(~trail_[k]).code] = {};
  }
}

// The search for two literals that are not false resumes where it last stopped, which keeps the
// work on a long clause linear.
void Database::visit_falsified(ClauseRef clause) {
  const Literals all = literals(clause);
  if (!(arena_[clause].code & kFalsified)) {
    arena_[clause].code |= kFalsified;
    falsified_.push_back(clause);
  }
  Search short_search;
  Search& search = all.size < kLongClause ? short_search : long_searches_[clause];
  while (search.first < all.size && value(all[search.first]) < 0) search.first++;
  if (search.first == all.size) return ledger.refute();
  search.second = std::max(search.second, search.first + 1);
  while (search.second < all.size && value(all[search.second]) < 0) search.second++;
  if (search.second == all.size) assign(all[search.first]);
}

void Database::clean(ClauseRef clause) {
  kept_.clear();
  for (const Lit literal : literals(clause)) {
    if (value(literal) > 0) return remove(clause);
    if (value(literal) == 0) kept_.push_back(literal);
  }
  if (kept_.size() > 1) return replace_literals(clause, span_of(kept_));
  insert(span_of(kept_));
  remove(clause);
}

}  // namespace adssec::preprocessing
