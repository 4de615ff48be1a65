#include "preprocess/inputs.hpp"

#include <algorithm>
#include <cassert>
#include <tuple>
#include <utility>

#include "preprocess/circuit.hpp"

namespace adssec::preprocessing {
namespace {

// Whether some clauses force their common variable, whatever values the others have.
class ForcingTest {
 public:
  explicit ForcingTest(Database& database) : database_(database) {}

  // Enough for a full table over seven inputs, and enough for a guess.
  static constexpr int kMostSplits = 128, kFewSplits = 12;

  bool gave_up() const { return splits_left_ < 0; }

  // If so, only the clauses that it takes are left.
  bool narrow(Var output, std::vector<ClauseRef>& clauses, int splits) {
    output_ = output;
    clauses_ = &clauses;
    used_.assign(clauses.size(), false);
    splits_left_ = splits;
    if (!contradict()) return false;
    size_t kept = 0;
    for (size_t k = 0; k < clauses.size(); k++) {
      if (used_[k]) clauses[kept++] = clauses[k];
    }
    clauses.resize(kept);
    return true;
  }

 private:
  static constexpr uint64_t kTicksPerClause = 6, kTicksPerLiteral = 2;

  // Whether the clauses, without the output, have no model under the true literals so far.
  bool contradict() {
    const size_t start = trail_.size();
    Lit split = kTrue;
    bool conflict = !propagate(split);
    if (!conflict && split != kTrue && splits_left_-- > 0) {
      conflict = contradict_under(split) && contradict_under(~split);
    }
    backtrack(start);
    return conflict;
  }

  bool contradict_under(Lit literal) {
    assign(literal);
    const bool conflict = contradict();
    backtrack(trail_.size() - 1);
    return conflict;
  }

  // `split` becomes a literal of a clause that is still open, if there is one.
  bool propagate(Lit& split) {
    for (size_t before = SIZE_MAX; std::exchange(before, trail_.size()) != trail_.size();) {
      split = kTrue;
      for (size_t k = 0; k < clauses_->size(); k++) {
        const Literals literals = database_.literals((*clauses_)[k]);
        database_.ticks += kTicksPerClause + kTicksPerLiteral * literals.size;
        size_t open = 0;
        bool satisfied = false;
        Lit last = kTrue;
        for (const Lit literal : literals) {
          satisfied |= database_.marks[literal.code];
          if (literal.var() == output_ || database_.marks[(~literal).code]) continue;
          last = literal;
          open++;
        }
        if (satisfied) continue;
        if (open <= 1) used_[k] = true;
        if (open == 0) return false;
        if (open == 1) assign(last);
        if (open > 1 && split == kTrue) split = last;
      }
      if (!database_.may_work()) {
        split = kTrue;
        break;
      }
    }
    return true;
  }

  void assign(Lit literal) {
    database_.marks[literal.code] = true;
    trail_.push_back(literal);
  }

  void backtrack(size_t size) {
    for (; trail_.size() > size; trail_.pop_back()) database_.marks[trail_.back().code] = false;
  }

  Database& database_;
  Var output_ = 0;
  const std::vector<ClauseRef>* clauses_ = nullptr;
  std::vector<uint8_t> used_;
  std::vector<Lit> trail_;
  int splits_left_ = 0;
};

// The variables that follow from some inputs. A clause is ready once only one of its is unknown.
class Closure {
 public:
  explicit Closure(Database& database)
      : database_(database), test_(database), fresh_(database.words()) {
    database.for_each_clause([&](ClauseRef clause) {
      for (const Lit literal : database.literals(clause)) {
        fresh_[clause].count++;
        fresh_[clause].codes ^= literal.code;
      }
    });
  }

  // `recipe` may be null.
  void start(Recipe* recipe) {
    recipe_ = recipe;
    unknown_ = fresh_;
    ready_.assign(database_.marks.size(), 0);
    known_.assign(size_t(database_.variables()) + 1, false);
    waiting_ = known_;
    for (Var variable = 1; variable < known_.size(); variable++) {
      const Lit x = Lit::of(variable, true);
      known_[variable] = database_.count(x) + database_.count(~x) == 0;
      if (database_.count(x) == 0 || database_.count(~x) == 0) enqueue(variable);
    }
    database_.ticks += fresh_.size() + kTicksPerOccurrence * known_.size();
    spread();
  }

  bool knows(Var variable) const { return known_[variable]; }

  void give(Var input) {
    clauses_.clear();
    learn(Lit::of(input, true), true);
    spread();
  }

  // If not, it is probably an input.
  bool may_be_forced(Var variable) {
    gather(variable, [](ClauseRef) { return true; }, clauses_);
    return test_.narrow(variable, clauses_, ForcingTest::kFewSplits) || test_.gave_up();
  }

 private:
  static constexpr uint64_t kTicksPerOccurrence = 5;

  // Of a clause's unknown literals. With one left, `codes` is that one.
  struct Unknown {
    uint32_t count = 0, codes = 0;
  };

  template <class Wanted>
  void gather(Var variable, Wanted wanted, std::vector<ClauseRef>& clauses) {
    clauses.clear();
    for (const bool sign : {false, true}) {
      const Span<const Occurrence> all = database_.live_occurrences(Lit::of(variable, sign));
      for (const Occurrence& entry : all) {
        if (wanted(entry.clause)) clauses.push_back(entry.clause);
      }
      database_.ticks += kTicksPerOccurrence * (1 + all.size);
    }
  }

  void gather_ready(Var variable, std::vector<ClauseRef>& clauses) {
    gather(variable, [&](ClauseRef clause) { return unknown_[clause].count == 1; }, clauses);
  }

  void enqueue(Var variable) {
    if (!known_[variable] && !std::exchange(waiting_[variable], true)) queue_.push_back(variable);
  }

  void spread() {
    for (size_t k = 0; k < queue_.size() && database_.may_work(); k++) {
      waiting_[queue_[k]] = false;
      try_to_compute(queue_[k]);
    }
    queue_.clear();
  }

  void try_to_compute(Var variable) {
    const Lit x = Lit::of(variable, true);
    // A literal that no later clause has need only be true where it is forced. That covers gates
    // of which an encoder wrote one direction (Plaisted and Greenbaum 1986).
    for (const Lit literal : {x, ~x}) {
      if (ready_[literal.code] < database_.count(literal)) continue;
      gather_ready(variable, clauses_);
      return learn(literal, false);
    }
    if (ready_[x.code] == 0 || ready_[(~x).code] == 0) return;
    gather_ready(variable, clauses_);
    if (!test_.narrow(variable, clauses_, ForcingTest::kMostSplits)) return;
    const auto positive = std::count_if(clauses_.begin(), clauses_.end(), [&](ClauseRef clause) {
      return unknown_[clause].codes == x.code;
    });
    learn(x.negated_if(2 * size_t(positive) > clauses_.size()), false);
  }

  // Those of `clauses_` that have `output` are the ones that force it.
  void learn(Lit output, bool is_input) {
    assert(!known_[output.var()]);
    if (recipe_) record(output, is_input);
    known_[output.var()] = true;
    for (const Lit literal : {output, ~output}) {
      for (const Occurrence& entry : database_.live_occurrences(literal)) {
        Unknown& unknown = unknown_[entry.clause];
        unknown.codes ^= literal.code;
        database_.ticks += kTicksPerOccurrence;
        if (--unknown.count != 1) continue;
        ready_[unknown.codes]++;
        enqueue(Lit{unknown.codes}.var());
      }
    }
  }

  void record(Lit output, bool is_input) {
    Derivation step{output, is_input, {}, {}};
    for (const ClauseRef clause : clauses_) {
      if (unknown_[clause].codes == output.code) step.forcing.push_back(clause);
    }
    gather_ready(output.var(), clauses_);
    // Both lists are in the order of the occurrences.
    auto next = step.forcing.begin();
    for (const ClauseRef clause : clauses_) {
      if (next != step.forcing.end() && *next == clause) {
        ++next;
      } else if (is_input || unknown_[clause].codes == output.code || may_fail(clause, step)) {
        step.checks.push_back(clause);
      }
    }
    recipe_->push_back(std::move(step));
  }

  // A clause against the output holds if, whenever the output is forced, another literal is true.
  bool may_fail(ClauseRef clause, const Derivation& step) {
    const Literals literals = database_.literals(clause);
    for (const Lit literal : literals) database_.marks[(~literal).code] = literal != ~step.output;
    const bool safe = std::all_of(step.forcing.begin(), step.forcing.end(), [&](ClauseRef other) {
      const Literals rest = database_.literals(other);
      database_.ticks += kTicksPerOccurrence + rest.size;
      return std::any_of(rest.begin(), rest.end(), [&](Lit l) { return database_.marks[l.code]; });
    });
    for (const Lit literal : literals) database_.marks[(~literal).code] = false;
    return !safe;
  }

  Database& database_;
  ForcingTest test_;
  Recipe* recipe_ = nullptr;
  // By clause.
  std::vector<Unknown> fresh_, unknown_;
  // By literal: the ready clauses that wait for it.
  std::vector<uint32_t> ready_;
  std::vector<uint8_t> known_, waiting_;
  std::vector<Var> queue_;
  std::vector<ClauseRef> clauses_;
};

// The likeliest inputs come first: those that nothing forces, and then the most frequent.
std::vector<Var> candidates(Database& database, Closure& closure) {
  std::vector<std::tuple<bool, int64_t, Var>> ranked;
  for (Var variable = 1; variable <= database.variables() && database.may_work(); variable++) {
    const Lit x = Lit::of(variable, true);
    const int64_t count = int64_t(database.count(x)) + database.count(~x);
    if (count > 0) ranked.emplace_back(closure.may_be_forced(variable), -count, variable);
  }
  std::sort(ranked.begin(), ranked.end());
  std::vector<Var> order;
  for (const auto& entry : ranked) order.push_back(std::get<2>(entry));
  return order;
}

// Gives each variable in turn unless it is known by then. Returns those, or more than `most`.
std::vector<Var> take_in_turn(Closure& closure, const std::vector<Var>& order, size_t most,
                              Recipe* recipe = nullptr) {
  std::vector<Var> taken;
  closure.start(recipe);
  for (size_t k = 0; k < order.size() && taken.size() <= most; k++) {
    if (closure.knows(order[k])) continue;
    taken.push_back(order[k]);
    closure.give(order[k]);
  }
  return taken;
}

// Of the variables in this order, few from which all follow. More than `most` if there are none.
std::vector<Var> fewest_inputs(Database& database, Closure& closure, const std::vector<Var>& order,
                               size_t most) {
  std::vector<Var> inputs = take_in_turn(closure, order, most);
  if (inputs.size() > most) return inputs;
  // Each goes last once, and drops out if it follows from the others.
  for (const Var variable : std::vector<Var>(inputs)) {
    const auto place = std::find(inputs.begin(), inputs.end(), variable);
    if (place == inputs.end() || !database.may_work() || !closure.may_be_forced(variable)) continue;
    std::rotate(place, place + 1, inputs.end());
    inputs = take_in_turn(closure, inputs, SIZE_MAX);
  }
  return inputs;
}

}  // namespace

// Peeling from the outputs finds the inputs of a plain circuit exactly. Where constraints or fixed
// inputs mislead it, the most frequent variables are the better guess.
std::optional<Recipe> find_recipe(Database& database, size_t most_inputs) {
  std::vector<bool> is_gate(size_t(database.variables()) + 1);
  // Before units are propagated, since that would take apart the gates at the outputs.
  for (const Gate& gate : find_circuit(database).gates) is_gate[gate.output] = true;
  database.propagate();
  if (!database.may_work()) return {};
  Closure closure(database);
  std::vector<Var> order = candidates(database, closure);
  // A first choice may be several times too large, and still shrink to a small one.
  std::vector<Var> inputs = fewest_inputs(database, closure, order, 4 * most_inputs);
  std::stable_partition(order.begin(), order.end(), [&](Var x) { return !is_gate[x]; });
  if (!inputs.empty()) {
    const std::vector<Var> peeled = fewest_inputs(database, closure, order, inputs.size() - 1);
    if (peeled.size() < inputs.size()) inputs = peeled;
  }
  // The test of forcing has a limit, so a variable that followed once may not do so again.
  inputs.insert(inputs.end(), order.begin(), order.end());
  Recipe recipe;
  const size_t count = take_in_turn(closure, inputs, most_inputs, &recipe).size();
  if (count > most_inputs || !database.may_work()) return {};
  return recipe;
}

}  // namespace adssec::preprocessing
