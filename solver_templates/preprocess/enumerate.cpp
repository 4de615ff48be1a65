#include "preprocess/enumerate.hpp"

#include <algorithm>

#include "preprocess/bit_machine.hpp"
#include "preprocess/inputs.hpp"

namespace adssec::preprocessing {
namespace {

// With more, even a small circuit takes hours.
constexpr size_t kMostInputs = 42;
// A proof has two lines for each choice of the inputs, so this many make about 150 MB.
constexpr size_t kMostProvedInputs = 20;
constexpr uint64_t kTicksPerNode = 90;

class Wiring {
 public:
  Wiring(Database& database, const Recipe& recipe)
      : database_(database), wires_(size_t(database.variables()) + 1, kFalse) {
    for (const Derivation& step : recipe) {
      const Lit value = step.is_input ? netlist.input() : forced(step);
      wires_[step.output.var()] = value.negated_if(!step.output.positive());
      for (const ClauseRef clause : step.checks) netlist.required.push_back(any(clause, kTrue));
    }
    database.ticks += kTicksPerNode * netlist.nodes.size();
  }

  Lit wire(Lit literal) const { return wires_[literal.var()].negated_if(!literal.positive()); }

  Netlist netlist;

 private:
  Lit forced(const Derivation& step) {
    Lit result = kFalse;
    if (is_parity(step)) {
      // The first clause forces the output where all its other literals are false.
      for (const Lit literal : database_.literals(step.forcing[0])) {
        if (literal != step.output) result = netlist.differ(result, wire(literal));
      }
      return ~result;
    }
    for (const ClauseRef clause : step.forcing) {
      result = netlist.either(result, ~any(clause, step.output));
    }
    return result;
  }

  // In a fixed order, so that clauses with the same literals share their gates.
  Lit any(ClauseRef clause, Lit except) {
    std::vector<Lit> wires;
    for (const Lit literal : database_.literals(clause)) {
      if (literal != except) wires.push_back(wire(literal));
    }
    std::sort(wires.begin(), wires.end());
    Lit result = kFalse;
    for (const Lit each : wires) result = netlist.either(result, each);
    return result;
  }

  // Whether the forcing clauses are all those over one set of variables with one parity of signs.
  bool is_parity(const Derivation& step) const {
    if (step.forcing.size() < 2) return false;
    const Literals first = database_.literals(step.forcing[0]);
    if (first.size > 8 || step.forcing.size() != size_t(1) << (first.size - 2)) return false;
    std::vector<uint32_t> patterns;
    for (const ClauseRef clause : step.forcing) {
      const Literals literals = database_.literals(clause);
      uint32_t flipped = 0;
      for (const Lit literal : literals) {
        const auto same = [&](Lit other) { return other.var() == literal.var(); };
        const Lit* const place = std::find_if(first.begin(), first.end(), same);
        if (place == first.end()) return false;
        flipped |= uint32_t(*place != literal) << (place - first.begin());
      }
      if (literals.size != first.size || __builtin_parity(flipped)) return false;
      patterns.push_back(flipped);
    }
    std::sort(patterns.begin(), patterns.end());
    return std::adjacent_find(patterns.begin(), patterns.end()) == patterns.end();
  }

  Database& database_;
  // By variable.
  std::vector<Lit> wires_;
};

// Unit propagation refutes each choice of all inputs. So a clause against a choice of the first few
// follows from one lemma for each input after them.
class ChoiceProof {
 public:
  ChoiceProof(Database& database, std::vector<Var> inputs)
      : database_(database), inputs_(std::move(inputs)) {}

  // Writes what the clause in `path_` needs.
  void support() {
    const size_t depth = path_.size();
    while (path_.size() < inputs_.size() && database_.may_work()) {
      const Lit side = Lit::of(inputs_[path_.size()], true);
      path_.push_back(side);
      support();
      if (database_.may_work()) database_.ledger.added(span_of(path_));
      withdraw_support();
      path_.back() = ~side;
    }
    path_.resize(depth);
  }

 private:
  void withdraw_support() {
    const size_t depth = path_.size();
    while (path_.size() < inputs_.size() && database_.may_work()) {
      path_.push_back(Lit::of(inputs_[path_.size()], true));
      database_.ledger.deleted(span_of(path_));
      path_.back() = ~path_.back();
    }
    path_.resize(depth);
  }

  Database& database_;
  const std::vector<Var> inputs_;
  std::vector<Lit> path_;
};

bool is_provable(size_t inputs, double most_ticks) {
  return inputs <= kMostProvedInputs &&
         double(2 * Work::proof_line(inputs) << inputs) <= most_ticks;
}

void keep_model(Database& database, const Recipe& recipe, const Wiring& wiring, uint64_t choice) {
  const std::vector<bool> values = wiring.netlist.values(choice);
  for (const Derivation& step : recipe) {
    const Lit wire = wiring.wire(step.output);
    database.ledger.save(step.output.negated_if(values[wire.var()] != wire.positive()), {});
  }
  database.for_each_clause([&](ClauseRef clause) { database.remove(clause); });
}

}  // namespace

void enumerate_inputs(Database& database, uint64_t budget, double most_ticks) {
  database.allow(budget);
  if (database.clauses() == 0 || !database.may_work()) return;
  database.connect();
  const std::optional<Recipe> recipe = find_recipe(database, kMostInputs);
  if (!recipe || recipe->empty()) return;
  Ledger& ledger = database.ledger;
  std::vector<Var> inputs;
  for (const Derivation& step : *recipe) {
    if (step.is_input) inputs.push_back(step.output.var());
  }
  ledger.count("enumerate.circuits");
  ledger.count("enumerate.inputs", inputs.size());
  const Wiring wiring(database, *recipe);
  BitMachine machine(wiring.netlist);
  const double cost = double(machine.rounds()) * double(machine.most_ticks_per_round());
  if (cost > most_ticks) return;

  // Only the listener can stop it now.
  database.allow(UINT64_MAX / 2);
  for (uint64_t round = 0; round < machine.rounds(); round++) {
    if (!database.may_work()) return;
    if (const auto choice = machine.run(round, database.ticks)) {
      ledger.count("enumerate.models");
      return keep_model(database, *recipe, wiring, *choice);
    }
  }
  if (ledger.proving() && !is_provable(inputs.size(), most_ticks)) return;
  if (ledger.proving()) ChoiceProof(database, std::move(inputs)).support();
  if (!database.may_work()) return;
  ledger.count("enumerate.refutations");
  ledger.refute();
}

}  // namespace adssec::preprocessing
