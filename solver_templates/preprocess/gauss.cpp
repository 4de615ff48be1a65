#include "preprocess/gauss.hpp"

#include <algorithm>
#include <queue>
#include <unordered_map>
#include <utility>

#include "formula/random.hpp"
#include "preprocess/echelon.hpp"
#include "preprocess/union_find.hpp"
#include "preprocess/xor_proof.hpp"

namespace adssec::preprocessing {
namespace {

class XorSolver {
 public:
  XorSolver(Database& database, std::vector<Xor> xors)
      : database_(database),
        xors_(std::move(xors)),
        system_(database, xors_),
        gone_(size_t(database.variables()) + 1) {}

  void run() {
    const std::vector<uint8_t> inner = inner_variables();
    const bool projected = system_.eliminate(inner);
    if (contradictory() || !projected) return;
    replace_components(inner);
    if (database_.clauses() == 0) return;
    system_.eliminate(std::vector<uint8_t>(gone_.size(), true));
    if (!contradictory() && !database_.ledger.proving()) find_implied();
  }

 private:
  using Row = Echelon::Row;
  static constexpr size_t kLongestNewXor = 6;

  // Those that are in no clause but the XORs'.
  std::vector<uint8_t> inner_variables() {
    std::vector<size_t> in_xors(gone_.size());
    for (const Xor& each : xors_) {
      for (const Var variable : each.variables) in_xors[variable] += each.clauses.size();
    }
    std::vector<uint8_t> inner(gone_.size());
    for (Var variable = 1; variable < inner.size(); variable++) {
      const Lit x = Lit::of(variable, true);
      inner[variable] = in_xors[variable] == size_t(database_.count(x)) + database_.count(~x);
    }
    database_.ticks += 5 * inner.size() + 10 * xors_.size();
    return inner;
  }

  bool contradictory() {
    const auto absurd = [](const Row& row) { return row.variables.empty() && row.parity; };
    const auto found = std::find_if(system_.rows.begin(), system_.rows.end(), absurd);
    if (found == system_.rows.end()) return false;
    if (database_.ledger.proving()) {
      const std::vector<bool> used = system_.summands_of(uint32_t(found - system_.rows.begin()));
      std::vector<const Xor*> summands;
      for (size_t row = 0; row < used.size(); row++) {
        if (used[row]) summands.push_back(&xors_[row]);
      }
      prove_contradictory(database_, summands);
    }
    database_.ledger.count("xors.refutations");
    database_.ledger.refute();
    return true;
  }

  // Inner variables join the XORs into components. One gives way to what it says of its other
  // variables, if that takes no more clauses.
  void replace_components(const std::vector<uint8_t>& inner) {
    const auto count = uint32_t(xors_.size());
    UnionFind components(count);
    std::vector<uint32_t> last_row(inner.size(), count);
    for (uint32_t row = 0; row < count; row++) {
      for (const Var variable : xors_[row].variables) {
        const uint32_t other = std::exchange(last_row[variable], row);
        if (inner[variable] && other != count) components.join(row, other);
      }
    }
    const size_t longest = database_.ledger.proving() ? 0 : kLongestNewXor;
    std::vector<int64_t> saving(count);
    std::vector<uint8_t> has_inner(count);
    for (uint32_t k = 0; k < count; k++) {
      const Row& row = system_.rows[k];
      const size_t size = row.pivot != 0 ? 0 : row.variables.size();
      const int64_t clauses = size > longest ? INT32_MAX : (1 << size) / 2;
      saving[components.find(k)] += int64_t(xors_[k].clauses.size()) - clauses;
      has_inner[components.find(k)] |= row.pivot != 0;
    }
    database_.ticks += 60 * uint64_t(count);
    const auto replaced = [&](uint32_t row) {
      return has_inner[components.find(row)] && saving[components.find(row)] >= 0;
    };
    for (const uint32_t row : system_.solved) {
      if (replaced(row)) save(system_.rows[row]);
    }
    for (uint32_t row = 0; row < count; row++) {
      if (!replaced(row)) continue;
      for (const ClauseRef clause : xors_[row].clauses) database_.remove(clause);
      for (const Var variable : xors_[row].variables) gone_[variable] = inner[variable];
      if (system_.rows[row].pivot == 0) encode(system_.rows[row]);
    }
  }

  void save(const Row& row) {
    clause_.clear();
    for (const Var variable : row.variables) {
      if (variable != row.pivot) clause_.push_back(Lit::of(variable, true));
    }
    database_.ledger.save_xor(Lit::of(row.pivot, row.parity), span_of(clause_));
    database_.ledger.set_state(row.pivot, State::eliminated);
    database_.ledger.count("xors.eliminated");
  }

  void encode(const Row& row) {
    const size_t size = row.variables.size();
    for (uint32_t values = 0; values < 1u << size; values++) {
      if (bool(__builtin_parity(values)) == row.parity) continue;
      clause_.clear();
      for (size_t k = 0; k < size; k++)
        clause_.push_back(Lit::of(row.variables[k], !(values >> k & 1)));
      database_.insert(span_of(clause_));
    }
    database_.ledger.count("xors.shortened", size > 0);
  }

  // Substituting back could fill the rows. So 64 random solutions of the homogeneous system are
  // computed in its place, and only variables that agree in all of them are looked at.
  void find_implied() {
    std::vector<uint64_t> samples(gone_.size());
    std::unordered_map<uint64_t, Var> owners{{0, 0}};
    Random random(1);
    steps_.assign(gone_.size(), 0);
    odd_.assign(gone_.size(), false);
    const std::vector<uint32_t>& solved = system_.solved;
    for (uint32_t step = 0; step < solved.size(); step++)
      steps_[system_.rows[solved[step]].pivot] = step + 1;
    std::vector<std::pair<Lit, Lit>> equal;
    for (size_t step = solved.size(); step-- > 0 && database_.may_work();) {
      Row& row = system_.rows[solved[step]];
      if (gone_[row.pivot]) continue;
      uint64_t sample = 0;
      for (const Var variable : row.variables) {
        if (steps_[variable] == 0 && samples[variable] == 0) {
          owners.emplace(samples[variable] = random.bits(), variable);
          database_.ticks += 60;
        }
        sample ^= samples[variable];
      }
      database_.ticks += 80 + 2 * row.variables.size();
      const auto [owner, fresh] = owners.emplace(samples[row.pivot] = sample, row.pivot);
      bool parity = false;
      if (fresh || !sum_is_constant(row.pivot, owner->second, parity)) continue;
      // Variable 0 is true, so a unit is an equivalence like any other.
      equal.emplace_back(Lit::of(row.pivot, true),
                         Lit::of(owner->second, parity == (owner->second == 0)));
      // The short row makes later sums cheap.
      row.variables.assign(1, row.pivot);
      if (owner->second != 0) row.variables.push_back(owner->second);
      row.parity = parity;
    }
    for (const auto& [literal, other] : equal) {
      database_.ledger.count(other.var() == 0 ? "xors.units" : "xors.equivalences");
      database_.merge(literal, other);
    }
  }

  // Whether the rows reduce a + b to a constant, which is then `parity`. A `b` of 0 is left out.
  bool sum_is_constant(Var a, Var b, bool& parity) {
    // The earliest pivot first, and free variables, whose step of 0 wraps round, last.
    std::priority_queue<std::pair<uint32_t, Var>> pending;
    const auto toggle = [&](Var variable) {
      if ((odd_[variable] ^= 1)) pending.emplace(~(steps_[variable] - 1), variable);
    };
    toggle(a);
    if (b != 0) toggle(b);
    bool constant = true;
    while (!pending.empty()) {
      const Var variable = pending.top().second;
      pending.pop();
      if (!odd_[variable]) continue;
      constant = constant && steps_[variable] != 0 && database_.may_work();
      if (!constant) {
        odd_[variable] = false;
        continue;
      }
      const Row& row = system_.rows[system_.solved[steps_[variable] - 1]];
      for (const Var other : row.variables) toggle(other);
      parity ^= row.parity;
      database_.ticks += 20 + 25 * row.variables.size();
    }
    return constant;
  }

  Database& database_;
  const std::vector<Xor> xors_;
  Echelon system_;
  // By variable: whether its clauses were replaced, the step that solved for it counted from 1,
  // and whether it is in the sum at hand.
  std::vector<uint8_t> gone_;
  std::vector<uint32_t> steps_;
  std::vector<uint8_t> odd_;
  std::vector<Lit> clause_;
};

}  // namespace

void solve_xors(Database& database, uint64_t budget) {
  database.propagate();
  database.allow(budget / 4);
  if (database.clauses() == 0 || !database.may_work()) return;
  database.connect();
  std::vector<Xor> xors = find_xors(database);
  if (xors.empty()) return;
  database.extend_allowance(budget - budget / 4);
  XorSolver(database, std::move(xors)).run();
  database.propagate();
}

}  // namespace adssec::preprocessing
