// Replacing a literal by an equivalent one, in every clause.
#include "preprocess/database.hpp"

namespace adssec::preprocessing {

Lit Database::representative(Lit literal) const {
  while (literal.var() < replacements_.size() && replacements_[literal.var()] != kTrue) {
    literal = replacements_[literal.var()].negated_if(!literal.positive());
  }
  return value(literal) == 0 ? literal : kTrue.negated_if(value(literal) < 0);
}

void Database::merge(Lit literal, Lit replacement) {
  propagate();
  literal = representative(literal);
  replacement = representative(replacement);
  if (literal == replacement || unsatisfiable()) return;
  if (literal.var() == 0) std::swap(literal, replacement);
  if (literal.var() == 0) return ledger.refute();
  if (replacement.var() == 0) {
    assign(literal.negated_if(replacement == kFalse));
    return propagate();
  }

  replacements_.resize(size_t(variables()) + 1, kTrue);
  replacements_[literal.var()] = replacement.negated_if(!literal.positive());
  ledger.set_state(literal.var(), State::substituted);
  // Saved first: a rewritten clause may be a unit, which a model must get before this variable.
  for (const bool flip : {false, true}) {
    const Lit other = replacement.negated_if(!flip);
    ledger.save(literal.negated_if(flip), {&other, 1});
  }
  std::vector<ClauseRef> clauses;
  for (const Lit side : {literal, ~literal}) {
    for (const Occurrence& entry : live_occurrences(side)) clauses.push_back(entry.clause);
  }
  for (const ClauseRef clause : clauses) {
    kept_.clear();
    for (const Lit old : literals(clause)) {
      kept_.push_back(old.var() == literal.var() ? replacement.negated_if(old != literal) : old);
    }
    if (drop_repeats(kept_)) derive(span_of(kept_));
    remove(clause);
  }
  ticks += 40 + 20 * clauses.size();
  propagate();
}

}  // namespace adssec::preprocessing
