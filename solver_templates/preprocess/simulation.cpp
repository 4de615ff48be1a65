#include "preprocess/simulation.hpp"

#include <algorithm>

namespace adssec::preprocessing {

Simulation::Simulation(Database& database, const Circuit& circuit)
    : database_(database),
      order_{0},
      words_(database.marks.size()),
      histories_(size_t(database.variables()) + 1),
      leaders_(histories_.size()),
      is_input_(histories_.size()),
      followed_(histories_.size()) {
  for (const Gate& gate : circuit.gates) {
    // One side of the definition is enough, and the one with fewer clauses costs less.
    Lit output = Lit::of(gate.output, true);
    const auto holds = [&](ClauseRef clause) {
      const Literals all = database.literals(clause);
      return std::find(all.begin(), all.end(), output) != all.end();
    };
    const Span<const ClauseRef> clauses = circuit.definition(gate);
    auto count = uint32_t(std::count_if(clauses.begin(), clauses.end(), holds));
    if (2 * count > clauses.size) {
      output = ~output;
      count = uint32_t(clauses.size) - count;
    }
    program_.insert(program_.end(), {output, Lit{count}});
    for (const ClauseRef clause : clauses) {
      if (!holds(clause)) continue;
      program_.push_back({database.size(clause) - 1});
      for (const Lit literal : database.literals(clause)) {
        if (literal != output) program_.push_back(literal);
      }
    }
    for (const ClauseRef clause : clauses) {
      for (const Lit literal : database.literals(clause)) is_input_[literal.var()] = true;
    }
  }
  for (const Gate& gate : circuit.gates) is_input_[gate.output] = false;
  for (Var variable = 1; variable <= database.variables(); variable++) {
    if (is_input_[variable]) order_.push_back(variable);
  }
  inputs_ = order_.size() - 1;
  for (const Gate& gate : circuit.gates) order_.push_back(gate.output);
  undecided_ = order_;
  database_.ticks += 20 * program_.size();

  // Inputs that are mostly false or mostly true reach gates that fair coins seldom do.
  for (int round = 0; round < 12; round++) {
    for (const Var input : inputs()) {
      word(input) = random_.bits();
      for (int halvings = round % 3; halvings > 0; halvings--) word(input) &= random_.bits();
      if (round % 2) word(input) = ~word(input);
    }
    run();
  }
  regroup();
}

Lit Simulation::earliest_like(Lit literal) {
  const Var leader = leaders_[literal.var()];
  const bool alike = first_values_[leader] == first_values_[literal.var()];
  return Lit::of(leader, literal.positive() == alike);
}

// Near a rare input lie others that tell gates apart (Mishchenko, Chatterjee, Brayton and
// Een 2006), so every run but the first has an input or two flipped.
void Simulation::refine(Literals values) {
  for (const Var input : inputs()) word(input) = random_.bits();
  std::vector<Var> given;
  for (const Lit literal : values) {
    if (!is_input_[literal.var()]) continue;
    word(literal.var()) = literal.positive() ? ~uint64_t(0) : 0;
    given.push_back(literal.var());
  }
  for (int bit = 1; bit < 64 && !given.empty(); bit++) {
    word(given[random_.below(uint32_t(given.size()))]) ^= uint64_t(1) << bit;
  }
  run();
  regroup();
}

void Simulation::run() {
  word(0) = ~uint64_t(0);
  for (const Var input : inputs()) {
    const Lit literal = Lit::of(input, true);
    if (const int8_t fixed = database_.value(literal)) word(input) = fixed > 0 ? ~uint64_t(0) : 0;
    words_[(~literal).code] = ~word(input);
  }
  for (const Lit *at = program_.data(), *end = at + program_.size(); at != end;) {
    const Lit output = *at++;
    uint64_t free = ~uint64_t(0);
    for (uint32_t clauses = at++->code; clauses > 0; clauses--) {
      uint64_t satisfied = 0;
      for (uint32_t size = at++->code; size > 0; size--) satisfied |= words_[at++->code];
      free &= satisfied;
    }
    words_[output.code] = ~free;
    words_[(~output).code] = free;
  }
  if (first_values_.empty()) {
    first_values_.resize(histories_.size());
    for (const Var variable : order_) first_values_[variable] = word(variable) & 1;
  }
  for (const Var variable : undecided_) note(variable);
  database_.ticks += 2 * program_.size() + 5 * inputs_ + 3 * undecided_.size();
}

// A collision of hashes costs a question, and never a wrong answer.
inline void Simulation::note(Var variable) {
  const uint64_t relative = words_[Lit::of(variable, first_values_[variable]).code];
  const uint64_t mixed = (histories_[variable] ^ relative ^ relative >> 32) * 0x9e3779b97f4a7c15;
  histories_[variable] = mixed ^ mixed >> 29;
}

void Simulation::regroup() {
  constexpr Var kEmpty = UINT32_MAX;
  size_t slots = 2;
  while (slots < 2 * undecided_.size()) slots *= 2;
  std::vector<Var> table(slots, kEmpty);
  for (const Var variable : undecided_) {
    size_t slot = histories_[variable] & (slots - 1);
    while (table[slot] != kEmpty && histories_[table[slot]] != histories_[variable]) {
      slot = (slot + 1) & (slots - 1);
    }
    if (table[slot] == kEmpty) table[slot] = variable;
    leaders_[variable] = table[slot];
    followed_[table[slot]] = table[slot] != variable;
  }
  database_.ticks += 12 * undecided_.size();
  const auto alone = [&](Var v) { return leaders_[v] == v && !followed_[v]; };
  undecided_.erase(std::remove_if(undecided_.begin(), undecided_.end(), alone), undecided_.end());
}

}  // namespace adssec::preprocessing
