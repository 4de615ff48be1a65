#include "preprocess/traits.hpp"

#include <algorithm>
#include <cstdlib>
#include <numeric>

#include "formula/arithmetic.h"
#include "preprocess/at_most_one.hpp"
#include "preprocess/circuit.hpp"
#include "preprocess/database.hpp"
#include "preprocess/xors.hpp"

namespace adssec {
namespace {

using namespace preprocessing;

// For each group that needs the clause database.
constexpr uint64_t kTraitTicksPerLiteral = 300;

// Our own logarithm gives the same bits everywhere.
float doublings(double count) { return float(adssec_log(count) / 0.6931471805599453); }

template <class Visit>
void for_each_written_clause(const Formula& input, Visit visit) {
  const int32_t* first = input.literals.data();
  for (const int32_t& literal : input.literals) {
    if (literal != 0) continue;
    visit(Span<const int32_t>{first, size_t(&literal - first)});
    first = &literal + 1;
  }
}

// Equal counts share one rank, so that renaming the variables changes nothing.
void rank_by_count(const std::vector<uint32_t>& counts, std::vector<Traits>& traits) {
  std::vector<uint32_t> below(size_t(*std::max_element(counts.begin(), counts.end())) + 2);
  for (const uint32_t count : counts) below[count + 1] += count > 0;
  std::partial_sum(below.begin(), below.end(), below.begin());
  for (size_t variable = 1; variable < counts.size(); variable++) {
    const double middle = (double(below[counts[variable]]) + below[counts[variable] + 1]) / 2;
    traits[variable].rank = float(middle / std::max(below.back(), 1u));
  }
}

void find_shapes(const Formula& input, std::vector<Traits>& traits) {
  struct Tally {
    uint32_t positive = 0, binary[2] = {}, ternary = 0, longest = 1;
  };
  std::vector<Tally> tallies(traits.size());
  std::vector<uint32_t> counts(traits.size());
  for_each_written_clause(input, [&](Span<const int32_t> clause) {
    for (const int32_t literal : clause) {
      Tally& tally = tallies[std::abs(literal)];
      counts[std::abs(literal)]++;
      tally.positive += literal > 0;
      tally.binary[literal > 0] += clause.size == 2;
      tally.ternary += clause.size == 3;
      tally.longest = std::max(tally.longest, uint32_t(clause.size));
    }
  });
  rank_by_count(counts, traits);
  for (Var variable = 1; variable <= input.variables; variable++) {
    const Tally& tally = tallies[variable];
    const auto count = float(std::max(counts[variable], 1u));
    Traits& own = traits[variable];
    own.degree = doublings(count);
    own.sign = (2 * float(tally.positive) - float(counts[variable])) / count;
    own.binary_pos = float(tally.binary[true]) / count;
    own.binary_neg = float(tally.binary[false]) / count;
    own.ternary = float(tally.ternary) / count;
    own.width = doublings(tally.longest);
    own.place = float(variable) / float(input.variables);
  }

  std::vector<double> around(traits.size());
  for_each_written_clause(input, [&](Span<const int32_t> clause) {
    if (clause.size < 2) return;
    double total = 0;
    for (const int32_t literal : clause) total += traits[std::abs(literal)].degree;
    for (const int32_t literal : clause) {
      const double others = total - traits[std::abs(literal)].degree;
      around[std::abs(literal)] += others / double(clause.size - 1);
    }
  });
  for (Var variable = 1; variable <= input.variables; variable++) {
    traits[variable].around = float(around[variable] / std::max(counts[variable], 1u));
  }
}

void scale_to_one(std::vector<Traits>& traits, float Traits::* field) {
  float highest = 1;
  for (const Traits& own : traits) highest = std::max(highest, own.*field);
  for (Traits& own : traits) own.*field /= highest;
}

void find_gate_traits(Database& database, std::vector<Traits>& traits) {
  const Circuit circuit = find_circuit(database);
  std::vector<Var> last_reader(traits.size());
  for (const Gate& gate : circuit.gates) {
    Traits& output = traits[gate.output];
    output.gate = 1;
    for (const ClauseRef clause : circuit.definition(gate)) {
      database.ticks += 5 * uint64_t(database.size(clause));
      for (const Lit literal : database.literals(clause)) {
        const Var input = literal.var();
        if (input == gate.output || last_reader[input] == gate.output) continue;
        last_reader[input] = gate.output;
        traits[input].fanout++;
        output.height = std::max(output.height, traits[input].height + 1);
      }
    }
  }
  for (Traits& own : traits) own.fanout = doublings(1 + own.fanout);
  scale_to_one(traits, &Traits::height);
}

void find_choices(Database& database, std::vector<Traits>& traits) {
  for (const Literals choice : find_at_most_ones(database)) {
    for (const Lit literal : choice) traits[literal.var()].choice = 1;
  }
}

void find_parities(Database& database, std::vector<Traits>& traits) {
  for (const Xor& constraint : find_xors(database)) {
    for (const Var variable : constraint.variables) traits[variable].parity = 1;
  }
}

// Breadth first from the unit clauses. In an unrolled problem that follows the time steps.
void find_distances(Database& database, std::vector<Traits>& traits) {
  std::vector<Var> queue;
  std::vector<bool> reached(traits.size()), crossed(database.words());
  for (Var variable = 1; variable <= database.variables(); variable++) {
    if (database.value(Lit::of(variable, true)) == 0) continue;
    reached[variable] = true;
    queue.push_back(variable);
  }
  for (size_t next = 0; next < queue.size(); next++) {
    const Var from = queue[next];
    for (const bool sign : {false, true}) {
      for (const Occurrence& entry : database.live_occurrences(Lit::of(from, sign))) {
        database.ticks += 12;
        if (crossed[entry.clause]) continue;
        crossed[entry.clause] = true;
        for (const Lit literal : database.literals(entry.clause)) {
          if (reached[literal.var()]) continue;
          reached[literal.var()] = true;
          traits[literal.var()].reach = traits[from].reach + 1;
          queue.push_back(literal.var());
        }
      }
    }
  }
  scale_to_one(traits, &Traits::reach);
}

void find_constraint_traits(const Formula& input, unsigned groups, std::vector<Traits>& traits,
                            Work& work) {
  Ledger ledger;
  for (Var variable = 1; variable <= input.variables; variable++) ledger.join(variable);
  Database database(ledger, input.literals.size());
  std::vector<Lit> clause;
  for_each_written_clause(input, [&](Span<const int32_t> written) {
    clause.clear();
    for (const int32_t literal : written) clause.push_back(Lit::from_dimacs(literal));
    if (database.drop_repeats(clause)) database.insert(span_of(clause));
  });
  database.ticks += 5 * input.literals.size();
  database.connect();
  const auto find = [&](TraitGroup group, auto finder) {
    database.allow(kTraitTicksPerLiteral * (input.literals.size() + 10000));
    if (groups & group && database.may_work()) finder(database, traits);
  };
  find(kGates, find_gate_traits);
  find(kChoices, find_choices);
  find(kParities, find_parities);
  find(kDistances, find_distances);
  work.simplifier_ticks += database.ticks;
}

}  // namespace

std::vector<Traits> find_traits(const Formula& input, unsigned groups, Work& work) {
  if (groups == 0 || input.variables > 4 * input.literals.size()) return {};
  std::vector<Traits> traits(size_t(input.variables) + 1);
  work.simplifier_ticks += 20 * traits.size();
  if (groups & kShapes) {
    find_shapes(input, traits);
    work.simplifier_ticks += 8 * input.literals.size() + 30 * traits.size();
  }
  if (groups & ~kShapes) find_constraint_traits(input, groups, traits, work);
  return traits;
}

}  // namespace adssec
