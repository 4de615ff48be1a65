#include "preprocess/preprocess.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "preprocess/cardinality.hpp"
#include "preprocess/database.hpp"
#include "preprocess/eliminate.hpp"
#include "preprocess/enumerate.hpp"
#include "preprocess/factor.hpp"
#include "preprocess/gauss.hpp"
#include "preprocess/lucky.hpp"
#include "preprocess/substitute.hpp"
#include "preprocess/subsume.hpp"
#include "preprocess/sweep.hpp"
#include "preprocess/symmetry.hpp"
#include "preprocess/unload.hpp"

namespace adssec {
namespace {

using namespace preprocessing;

// Small formulas get the effort of one with this many more literals.
constexpr uint64_t kFreeLiterals = 10000;
// For each literal.
constexpr uint64_t kTicksToFindInputs = 2000;

// If the input's variables are sparse, only those that occur join. Returns those, in order.
std::vector<Var> join_variables(const Formula& input, Ledger& ledger) {
  std::vector<Var> sparse;
  if (input.variables <= input.literals.size()) {
    for (Var variable = 1; variable <= input.variables; variable++) ledger.join(variable);
    return sparse;
  }
  sparse.push_back(0);
  for (const int32_t literal : input.literals) sparse.push_back(Var(std::abs(literal)));
  std::sort(sparse.begin(), sparse.end());
  sparse.erase(std::unique(sparse.begin(), sparse.end()), sparse.end());
  for (size_t k = 1; k < sparse.size(); k++) ledger.join(sparse[k]);
  return sparse;
}

void load(Database& database, const Formula& input, const std::vector<Var>& sparse) {
  std::vector<Lit> clause;
  for (const int32_t literal : input.literals) {
    if (literal != 0) {
      auto variable = Var(std::abs(literal));
      if (!sparse.empty()) {
        variable = Var(std::lower_bound(sparse.begin(), sparse.end(), variable) - sparse.begin());
      }
      clause.push_back(Lit::of(variable, literal > 0));
      continue;
    }
    const size_t written = clause.size();
    const bool needed = database.drop_repeats(clause);
    if (needed && clause.size() == written) {
      database.insert(span_of(clause));
    } else if (needed) {
      database.derive(span_of(clause));
    }
    clause.clear();
  }
  // Two thirds of this are for reading the file.
  database.ticks += 15 * input.literals.size();
}

void subsume_and_eliminate(Database& database, const Options& options, uint64_t budget,
                           bool may_wait) {
  if (!database.connected()) database.connect();
  database.fresh_clauses.clear();
  Subsumer subsumer(database);
  if (options.subsume) {
    // On a dense formula subsumption alone could use up everything.
    database.allow(budget / 4);
    if (!may_wait || subsumer.sample_pays()) subsumer.subsume_extended();
  }
  if (options.eliminate) {
    database.allow(budget - budget / 4);
    eliminate_variables(database, options.subsume ? &subsumer : nullptr, options);
  }
}

// The passes of every round.
void simplify(Database& database, const Options& options, uint64_t budget, bool may_wait,
              const Clauses& learnt) {
  database.propagate();
  if (options.substitute && !database.unsatisfiable()) substitute_equivalences(database, learnt);
  if ((options.subsume || options.eliminate) && !database.unsatisfiable()) {
    subsume_and_eliminate(database, options, budget, may_wait);
  }
}

}  // namespace

Preprocessed preprocess(const Formula& input, const Options& options, Listener* listener,
                        const std::vector<bool>& spared) {
  Preprocessed result{Ledger(listener), {}, {}};
  const size_t literals = input.literals.size();
  const uint64_t size = literals + kFreeLiterals;
  const std::vector<Var> sparse = join_variables(input, result.ledger);
  for (Var variable = 1; variable <= result.ledger.variables() && !spared.empty(); variable++) {
    const Var outer = result.ledger.outer(Lit::of(variable, true)).var();
    if (spared[outer]) result.ledger.set_state(variable, State::spared);
  }
  Database database(result.ledger, options.eliminate ? 3 * literals : literals);
  load(database, input, sparse);
  const uint64_t budget = uint64_t(options.preprocess_effort) * size;
  const bool cardinality = options.cardinality && result.ledger.allows_unproved("cardinality");
  const bool cliques = options.cliques && result.ledger.allows_unproved("cliques");
  const bool can_prove = result.ledger.has_names_to_spare();
  const bool xors = options.xors && (result.ledger.allows_unproved("xors") || can_prove);
  const bool symmetry =
      options.symmetry && (result.ledger.allows_unproved("symmetry") || can_prove);
  if (options.lucky) try_lucky_phases(database, budget / 4);
  // Before anything that could take an input away.
  if (options.enumerate) {
    enumerate_inputs(database, kTicksToFindInputs * size, 1e6 * options.enumerate_effort);
  }
  if (database.clauses() > 0) {
    if (options.eliminate) result.ledger.expect_to_save(2 * database.words());
    // Before any merging, which would run two constraints into one.
    if (cardinality) refute_by_counting(database, budget);
    if (cliques) refute_by_cliques(database, budget);
    // Before units are propagated, since that would take apart the gates at the outputs.
    if (options.sweep) sweep(database, uint64_t(options.sweep_effort) * 1000000 + 100 * literals);
    if (xors) solve_xors(database, uint64_t(options.xors_effort) * size);
    // Before elimination, which treats symmetric variables differently.
    if (symmetry) {
      break_symmetries(database, uint64_t(options.symmetry_effort) * size,
                       size_t(options.symmetry_length));
    }
    // Elimination subsumes after its first round, which is soon enough for most large inputs.
    simplify(database, options, budget, options.eliminate && literals > kFreeLiterals, {});
    // Elimination brings out XORs that were spread over several gates.
    if (xors && options.eliminate) solve_xors(database, uint64_t(options.xors_effort) * size);
    if (options.factor) factor(database, budget);
  }

  Handover clauses;
  unload(database, clauses);
  result.clauses = std::move(clauses.irredundant);
  return result;
}

Origins simplify_again(Handover& clauses, Ledger& ledger, const Options& options, uint64_t budget) {
  Database database(ledger, 2 * clauses.irredundant.words.size());
  for (const Literals clause : clauses.irredundant) database.insert(clause);
  database.ticks += 4 * clauses.irredundant.words.size();
  clauses.irredundant = {};
  simplify(database, options, budget, false, clauses.learnt);
  return unload(database, clauses);
}

}  // namespace adssec
