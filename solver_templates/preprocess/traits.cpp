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

// By variable: in how many clauses' steps it is reached from those in `queue`, which gains each
// one in that order. No path goes through the variables that `is_wall` names.
template <class IsWall>
std::vector<float> distances_from(Database& database, std::vector<Var>& queue, IsWall is_wall) {
  std::vector<float> distances(size_t(database.variables()) + 1);
  std::vector<bool> reached(distances.size()), crossed(database.words());
  for (const Var variable : queue) reached[variable] = true;
  for (size_t next = 0; next < queue.size(); next++) {
    const Var from = queue[next];
    if (is_wall(from)) continue;
    for (const bool sign : {false, true}) {
      for (const Occurrence& entry : database.live_occurrences(Lit::of(from, sign))) {
        database.ticks += 12;
        if (crossed[entry.clause]) continue;
        crossed[entry.clause] = true;
        for (const Lit literal : database.literals(entry.clause)) {
          if (reached[literal.var()]) continue;
          reached[literal.var()] = true;
          distances[literal.var()] = distances[from] + 1;
          queue.push_back(literal.var());
        }
      }
    }
  }
  return distances;
}

std::vector<Var> fixed_variables(const Database& database) {
  std::vector<Var> fixed;
  for (Var variable = 1; variable <= database.variables(); variable++) {
    if (database.value(Lit::of(variable, true)) != 0) fixed.push_back(variable);
  }
  return fixed;
}

void find_distances(Database& database, std::vector<Traits>& traits) {
  std::vector<Var> queue = fixed_variables(database);
  const std::vector<float> distances = distances_from(database, queue, [](Var) { return false; });
  for (const Var variable : queue) traits[variable].reach = distances[variable];
  scale_to_one(traits, &Traits::reach);
}

// An unrolled problem is a long tube. Two sweeps find its ends (Gibbs, Poole and Stockmeyer 1976),
// and a variable's step is its place between them. Time starts at the end with more unit clauses,
// since a first state is given in full and a goal in part. Without any, the numbering decides.
void find_steps(Database& database, std::vector<Traits>& traits) {
  // A constant may stand in every step, and would join them all.
  const auto is_fixed = [&](Var variable) { return database.value(Lit::of(variable, true)) != 0; };
  Var end = 0;
  size_t most = 0;
  for (Var variable = 1; variable <= database.variables(); variable++) {
    const size_t count = database.live_occurrences(Lit::of(variable, true)).size +
                         database.live_occurrences(Lit::of(variable, false)).size;
    if (count > most && !is_fixed(variable)) most = count, end = variable;
  }
  if (end == 0) return;
  std::vector<Var> queue;
  const auto sweep = [&] {
    queue = {end};
    std::vector<float> distances = distances_from(database, queue, is_fixed);
    end = *std::find_if_not(queue.rbegin(), queue.rend(), is_fixed);
    return distances;
  };
  sweep();
  const std::vector<float> from_one = sweep(), from_other = sweep();
  const float length = std::max(from_other[queue.back()], 1.0f);
  double of_units = 0, against_numbers = 0;
  for (const Var variable : queue) {
    traits[variable].step = (from_one[variable] - from_other[variable]) / (2 * length);
    if (is_fixed(variable)) of_units += traits[variable].step;
    against_numbers += traits[variable].step * (database.variables() / 2.0 - variable);
  }
  const bool is_reversed = (of_units != 0 ? of_units : against_numbers) > 0;
  for (const Var variable : queue) {
    float& step = traits[variable].step;
    step = std::clamp(0.5f + (is_reversed ? -step : step), 0.0f, 1.0f);
  }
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
  find(kSteps, find_steps);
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
