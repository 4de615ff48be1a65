#include "preprocess/sweep.hpp"

#include <utility>

#include "preprocess/circuit.hpp"
#include "preprocess/cone_solver.hpp"
#include "preprocess/simulation.hpp"

namespace adssec::preprocessing {
namespace {

constexpr uint32_t kConflictsPerQuestion = 1000;
constexpr uint64_t kTicksPerMerge = 100000;

class Sweeper {
 public:
  Sweeper(Database& database, const Circuit& circuit)
      : database_(database), circuit_(circuit), simulation_(database, circuit), solver_(database) {
    for (Var variable = 0; variable <= database.variables(); variable++) {
      stand_ins_.push_back(Lit::of(variable, true));
    }
    // A fixed input is a constant. A fixed gate is a constraint, which no proof here may use.
    for (const Var input : simulation_.inputs()) {
      const int8_t value = database.value(Lit::of(input, true));
      if (value != 0) solver_.fix(Lit::of(input, value > 0));
    }
  }

  void run() {
    std::vector<const Gate*> merged;
    for (const Gate& gate : circuit_.gates) {
      if (!database_.may_work()) break;
      define(gate);
      if (!find_equal(Lit::of(gate.output, true))) continue;
      solver_.undefine(gate.output);
      merged.push_back(&gate);
      if (stand_ins_[gate.output].var() != 0) database_.extend_allowance(kTicksPerMerge);
    }
    solver_.retract();
    // The definitions that are left imply these.
    for (const Gate* gate : merged) {
      for (const ClauseRef clause : circuit_.definition(*gate)) database_.remove(clause);
    }
    for (const Gate* gate : merged) {
      database_.merge(Lit::of(gate->output, true), stand_ins_[gate->output]);
    }
  }

 private:
  void define(const Gate& gate) {
    definition_.words.clear();
    for (const ClauseRef clause : circuit_.definition(gate)) {
      clause_.clear();
      for (const Lit literal : database_.literals(clause)) clause_.push_back(stand_in(literal));
      if (database_.drop_repeats(clause_)) definition_.add(span_of(clause_));
    }
    solver_.define(gate.output, definition_);
  }

  Lit stand_in(Lit literal) const {
    return stand_ins_[literal.var()].negated_if(!literal.positive());
  }

  bool find_equal(Lit output) {
    for (Lit other; (other = stand_in(simulation_.earliest_like(output))) != output;) {
      const Answer answer = can_differ(output, other);
      if (answer == Answer::unsatisfiable) {
        stand_ins_[output.var()] = other;
        database_.ledger.count(other.var() == 0 ? "sweep.constants" : "sweep.equivalences");
        return true;
      }
      if (answer == Answer::unknown || !database_.may_work()) break;
      simulation_.refine(solver_.model());
      database_.ledger.count("sweep.counterexamples");
    }
    return false;
  }

  Answer can_differ(Lit one, Lit other) {
    const Answer answer = solver_.solve(one, ~other, kConflictsPerQuestion);
    if (answer != Answer::unsatisfiable) return answer;
    return solver_.solve(~one, other, kConflictsPerQuestion);
  }

  Database& database_;
  const Circuit& circuit_;
  Simulation simulation_;
  ConeSolver solver_;
  // By variable: the earlier literal that it is proved to equal, or itself.
  std::vector<Lit> stand_ins_;
  Clauses definition_;
  std::vector<Lit> clause_;
};

}  // namespace

void sweep(Database& database, uint64_t budget) {
  if (database.unsatisfiable()) return;
  database.connect();
  database.allow(budget);
  const Circuit circuit = find_circuit(database);
  database.ledger.count("sweep.gates", circuit.gates.size());
  if (!circuit.gates.empty() && database.may_work()) Sweeper(database, circuit).run();
}

}  // namespace adssec::preprocessing
