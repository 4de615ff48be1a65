#include "preprocess/circuit.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace adssec::preprocessing {
namespace {

// A function of up to six inputs fits in a word. These are the inputs' own truth tables.
constexpr uint64_t kColumns[] = {0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0,
                                 0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000};
// With more clauses of both signs, a variable is no gate that we could recognise.
constexpr uint32_t kMostGateClauses = 32;

class Peeler {
 public:
  explicit Peeler(Database& database)
      : database_(database),
        left_(database.marks.size()),
        taken_(database.words()),
        waiting_(size_t(database.variables()) + 1, true) {
    for (uint32_t code = 0; code < left_.size(); code++) left_[code] = database.count({code});
    for (Var variable = 1; variable <= database.variables(); variable++) work_.push_back(variable);
  }

  Circuit run() {
    // Constraints hide the gates below them. Most encoders number a gate after its inputs, so
    // the highest variable that is left is the best guess at an output.
    for (Var highest = database_.variables(); highest > 0 && database_.may_work(); highest--) {
      peel_all();
      if (gather(highest)) set_constraints_aside(highest);
      if (!peel(highest)) take_all(highest);
    }
    std::reverse(circuit_.gates.begin(), circuit_.gates.end());
    return std::move(circuit_);
  }

 private:
  void peel_all() {
    while (!work_.empty() && database_.may_work()) {
      const Var variable = work_.back();
      work_.pop_back();
      waiting_[variable] = false;
      peel(variable);
    }
  }

  bool peel(Var variable) {
    if (!gather(variable) || !(is_small_function(variable) || is_wide_and(variable))) return false;
    const auto first = uint32_t(circuit_.clauses.size());
    for (const auto& side : sides_) {
      for (const ClauseRef clause : side) {
        circuit_.clauses.push_back(clause);
        take(clause);
      }
    }
    circuit_.gates.push_back({variable, first, uint32_t(circuit_.clauses.size())});
    return true;
  }

  // Fills `sides_` with the clauses that are left, unless their numbers rule out a gate.
  bool gather(Var variable) {
    const auto [fewer, more] =
        std::minmax(left_[Lit::of(variable, true).code], left_[Lit::of(variable, false).code]);
    database_.ticks += 10;
    if (fewer == 0 || (fewer > 1 && more > kMostGateClauses)) return false;
    for (const bool sign : {false, true}) {
      const Span<const Occurrence> all = database_.live_occurrences(Lit::of(variable, sign));
      sides_[sign].clear();
      for (const Occurrence& entry : all) {
        if (!taken_[entry.clause]) sides_[sign].push_back(entry.clause);
      }
      database_.ticks += 10 + 2 * all.size;
    }
    return true;
  }

  // Whether, for all values of the inputs, exactly one side forces the variable.
  bool is_small_function(Var output) {
    Var inputs[std::size(kColumns)];
    size_t known = 0;
    uint64_t forced[2] = {};
    for (const bool sign : {false, true}) {
      for (const ClauseRef clause : sides_[sign]) {
        database_.ticks += 10 + 4 * uint64_t(database_.size(clause));
        uint64_t rest_false = ~uint64_t(0);
        for (const Lit literal : database_.literals(clause)) {
          if (literal.var() == output) continue;
          const size_t column = std::find(inputs, inputs + known, literal.var()) - inputs;
          if (column == std::size(kColumns)) return false;
          if (column == known) inputs[known++] = literal.var();
          rest_false &= literal.positive() ? ~kColumns[column] : kColumns[column];
        }
        forced[sign] |= rest_false;
      }
    }
    return forced[0] == ~forced[1];
  }

  bool is_wide_and(Var output) {
    const bool sign = sides_[true].size() == 1;
    const auto &base = sides_[sign], &binaries = sides_[!sign];
    if (base.size() != 1 || database_.size(base[0]) != binaries.size() + 1) return false;
    const Literals literals = database_.literals(base[0]);
    for (const Lit literal : literals) database_.marks[(~literal).code] = 1;
    const bool matching = std::all_of(binaries.begin(), binaries.end(), [&](ClauseRef clause) {
      const Literals pair = database_.literals(clause);
      const Lit input = other_of(pair[0], pair[1], Lit::of(output, !sign));
      return pair.size == 2 && std::exchange(database_.marks[input.code], 0);
    });
    for (const Lit literal : literals) database_.marks[(~literal).code] = 0;
    database_.ticks += 10 * literals.size;
    return matching;
  }

  // A definition's resolvents on its output are tautologies. Takes away the clauses that spoil
  // this, the worst first, and among equals the later.
  void set_constraints_aside(Var output) {
    if (sides_[0].size() + sides_[1].size() > kMostGateClauses) return;
    uint32_t clashes[2][kMostGateClauses] = {};
    for (size_t i = 0; i < sides_[0].size(); i++) {
      const Literals one = database_.literals(sides_[0][i]);
      for (const Lit literal : one) database_.marks[(~literal).code] = literal.var() != output;
      for (size_t j = 0; j < sides_[1].size(); j++) {
        const Literals other = database_.literals(sides_[1][j]);
        database_.ticks += 10 + 2 * other.size;
        const auto marked = [&](Lit literal) { return database_.marks[literal.code]; };
        if (std::any_of(other.begin(), other.end(), marked)) continue;
        clashes[0][i] |= 1u << j;
        clashes[1][j] |= 1u << i;
      }
      for (const Lit literal : one) database_.marks[(~literal).code] = 0;
    }
    while (true) {
      std::tuple<int, ClauseRef, bool, size_t> worst{};
      for (const bool sign : {false, true}) {
        for (size_t k = 0; k < sides_[sign].size(); k++) {
          worst = std::max(worst, {__builtin_popcount(clashes[sign][k]), sides_[sign][k], sign, k});
        }
      }
      const auto [count, clause, sign, index] = worst;
      if (count == 0) return;
      take(clause);
      clashes[sign][index] = 0;
      for (uint32_t& others : clashes[!sign]) others &= ~(1u << index);
      database_.ticks += 60;
    }
  }

  void take_all(Var variable) {
    for (const bool sign : {false, true}) {
      if (left_[Lit::of(variable, sign).code] == 0) continue;
      for (const Occurrence& entry : database_.live_occurrences(Lit::of(variable, sign))) {
        if (!taken_[entry.clause]) take(entry.clause);
      }
    }
  }

  void take(ClauseRef clause) {
    taken_[clause] = true;
    for (const Lit literal : database_.literals(clause)) {
      left_[literal.code]--;
      if (!std::exchange(waiting_[literal.var()], true)) work_.push_back(literal.var());
    }
    database_.ticks += 10 + 4 * uint64_t(database_.size(clause));
  }

  Database& database_;
  Circuit circuit_;
  // By literal: its clauses that are not yet taken.
  std::vector<uint32_t> left_;
  std::vector<bool> taken_;
  std::vector<Var> work_;
  std::vector<uint8_t> waiting_;
  std::vector<ClauseRef> sides_[2];
};

}  // namespace

Circuit find_circuit(Database& database) { return Peeler(database).run(); }

}  // namespace adssec::preprocessing
