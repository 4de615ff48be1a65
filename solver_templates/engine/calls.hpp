// The solver as a library uses it: clauses between solves, and a query for each. A call should cost
// what it touches, so nothing here passes over the whole formula until the search has earned that.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "engine/kept_model.hpp"
#include "engine/solver.hpp"

namespace adssec {

// Its interface takes and gives outer literals.
template <class Heuristic>
class IncrementalSolver : public Solver<Heuristic> {
 public:
  IncrementalSolver(const Heuristic& heuristic, Listener* listener)
      : Solver<Heuristic>(heuristic, incremental_ledger(listener), {}) {}

  void add_clause(Literals clause) {
    if (options().keep_trail != KeepTrail::all) core_.backtrack(levels_worth_keeping());
    this->forget_snapshots();
    clause_.clear();
    for (const Lit literal : clause) clause_.push_back(admit(literal));
    std::sort(clause_.begin(), clause_.end());
    clause_.erase(std::unique(clause_.begin(), clause_.end()), clause_.end());
    size_t size = 0;
    for (size_t k = 0; k < clause_.size(); k++) {
      const Lit literal = clause_[k];
      const bool fixed = core_.value(literal) != kUnassigned && core_.level_of(literal) == 0;
      const bool tautology = k + 1 < clause_.size() && clause_[k + 1] == ~literal;
      if (tautology || (fixed && core_.value(literal) == kIsTrue)) return;
      if (!fixed) clause_[size++] = literal;
    }
    clause_.resize(size);
    if (size == 0 || core_.refuted()) return core_.ledger.refute();
    core_.attach_at_any_level(clause_, false, uint32_t(size));
    if (size == 1) return;
    core_.original_clauses++;
    core_.original_literals += size;
    added_literals_ += size;
    if (core_.heuristic.needs.occurrences) core_.terminals.count_occurrences(span_of(clause_));
  }

  // It leaves an earlier query in `query`, whose memory can be used again.
  Answer solve(const Budget& budget, Query& query) {
    model_.expire();
    failed_.clear();
    // They start afresh after each new clause, so many calls would each pay for a long turn.
    this->has_specialists_ = !std::exchange(has_solved_, true) && query.levels() == 0;
    if (!pose(query)) return Answer::unsatisfiable;
    if (this->cleaner_.due(core_)) this->cleaner_.run(core_);
    if (this->inprocessor_.due(core_)) {
      core_.backtrack(0);
      if (core_.propagate_root()) this->inprocess();
    }
    const Answer answer = this->search(budget);
    if (answer == Answer::satisfiable) model_.take(core_);
    return answer;
  }

  // Whether unit propagation meets no conflict under the query. Either way, `implied` gets what it
  // has assigned, but for the literals that are fixed for good.
  bool propagate(Query& query, std::vector<Lit>& implied) {
    implied.clear();
    is_propagating_ = true;
    const bool posed = pose(query);
    is_propagating_ = false;
    if (!posed) return false;
    core_.backtrack(query_.levels());
    std::vector<Lit> failed;
    bool consistent = core_.level == 0 || core_.propagate(), holds = true;
    while (consistent && holds && core_.level < query_.levels()) {
      holds = query_.advance(core_, failed);
      consistent = core_.propagate();
    }
    if (core_.level == 0) return holds;
    for (size_t position = core_.levels[1].trail_start; position < core_.assigned; position++) {
      implied.push_back(core_.ledger.outer(core_.trail[position]));
    }
    if (!consistent) core_.backtrack(0, false);
    return consistent && holds;
  }

  // These hold from a satisfiable solve until the next solve.
  bool is_true(Lit literal) {
    return model_.value(core_.ledger, literal.var()) == literal.positive();
  }
  const Model& whole_model() { return model_.whole(core_.ledger); }

  // After an unsatisfiable solve: the assumptions that the refutation used.
  const std::vector<Lit>& failed_assumptions() const { return failed_; }

  void force_phase(Var variable, Truth phase) {
    core_.backtrack(levels_worth_keeping());
    this->phases_.force(variable, phase);
  }

  // A frozen variable is never simplified away, which spares the work of bringing it back.
  void set_frozen(Var variable, bool frozen) {
    const Var inner = admit(Lit::of(variable, true)).var();
    core_.ledger.set_state(inner, frozen ? State::frozen : State::active);
  }

  Var variables() { return Var(core_.ledger.inner_variables().size() - 1); }
  bool refuted() const { return core_.refuted(); }

 private:
  using Solver<Heuristic>::core_;
  using Solver<Heuristic>::failed_;
  using Solver<Heuristic>::options;
  using Solver<Heuristic>::query_;

  // Traits are looked for again once the search has cost this many times the last look.
  static constexpr uint64_t kSearchPerLook = 4;

  static Ledger incremental_ledger(Listener* listener) {
    Ledger ledger(listener);
    ledger.incremental = true;
    return ledger;
  }

  uint32_t levels_worth_keeping() const {
    return options().keep_trail == KeepTrail::never ? 0 : uint32_t(query_.assumptions.size());
  }

  // Makes the query the present one, with every variable ready. False if the clauses are refuted.
  bool pose(Query& query) {
    query.for_each_literal([&](Lit& literal) {
      literal = admit(literal);
      core_.ledger.set_state(literal.var(), State::frozen);
    });
    if (core_.refuted()) return false;
    keep_shared_levels(query);
    std::swap(query_, query);
    core_.assumed = query_.levels();
    core_.levels.resize(std::max(core_.levels.size(), size_t(core_.variables) + core_.assumed + 2));
    restore_clauses();
    if (traits_are_due()) find_new_traits();
    set_initial_scores(core_);
    for (const Var outer : returned_) recall(outer);
    returned_.clear();
    return core_.level > 0 ? !core_.refuted() : core_.propagate_root();
  }

  void keep_shared_levels(const Query& next) {
    const std::vector<Lit>&ours = query_.assumptions, &theirs = next.assumptions;
    const auto shared = uint32_t(
        std::mismatch(ours.begin(), ours.end(), theirs.begin(), theirs.end()).first - ours.begin());
    const bool is_same = shared == query_.levels() && shared == next.levels();
    if (!is_same || options().keep_trail != KeepTrail::all) {
      core_.backtrack(std::min(shared, levels_worth_keeping()));
    }
    core_.ledger.count("calls.kept_trails", core_.level > 0);
  }

  // The inner literal for an outer one. Its variable joins if it is new, or if it has left.
  Lit admit(Lit outer) {
    Ledger& ledger = core_.ledger;
    const Var variable = outer.var();
    if (variable > variables()) {
      // All up to it, so that variables keep the user's order.
      while (variable > variables()) ledger.join(variables() + 1);
      fit_variables();
      has_new_variables_ = true;
    } else if (ledger.inner_variables()[variable] == 0) {
      ledger.join(variable);
      fit_variables();
      // A variable that the user names again is likely to be named once more.
      if (!is_restoring_) ledger.set_state(core_.variables, State::frozen);
      returned_.push_back(variable);
    }
    return Lit::of(ledger.inner_variables()[variable], outer.positive());
  }

  void fit_variables() {
    core_.fit_variables();
    core_.levels.resize(std::max(core_.levels.size(), size_t(core_.variables) + core_.assumed + 2));
  }

  void restore_clauses() {
    if (returned_.empty()) return;
    if (is_propagating_) model_.whole(core_.ledger);
    is_restoring_ = true;
    // The variables that come with these clauses get theirs at the same time.
    for (const Literals clause : core_.ledger.take_back(returned_)) {
      add_clause(clause);
      core_.ledger.count("restore.clauses");
    }
    is_restoring_ = false;
  }

  // Gives a variable that has come back the score, phases and traits with which it left.
  void recall(Var outer) {
    const Var variable = core_.ledger.inner_variables()[outer];
    core_.tables.recall(outer, variable);
    core_.order.offer(variable, variable);
  }

  bool traits_are_due() const {
    if (!has_new_variables_ || !core_.heuristic.needs.trait_groups()) return false;
    return added_literals_ >= core_.original_literals / 2 ||
           core_.ledger.work.ticks() >= next_look_;
  }

  void find_new_traits() {
    const uint64_t start = core_.work().ticks();
    find_traits_in(core_, with_traits_ + 1);
    apply_new_traits(core_, with_traits_ + 1);
    next_look_ = start + (1 + kSearchPerLook) * (core_.work().ticks() - start);
    core_.ledger.count("calls.later_traits", with_traits_ > 0);
    with_traits_ = core_.variables;
    added_literals_ = 0;
    has_new_variables_ = false;
  }

  void before_renumbering(const Origins& origins, const std::vector<Var>& outers) override {
    core_.tables.shelve(origins, outers);
    query_.renumber(origins);
    model_.on_renumbering();
    with_traits_ =
        Var(std::upper_bound(origins.begin(), origins.end(), with_traits_) - origins.begin() - 1);
  }

  KeptModel model_;
  std::vector<Lit> clause_;
  // Outer variables that had left, and still lack their clauses.
  std::vector<Var> returned_;
  // The inner variables up to this one have their traits.
  Var with_traits_ = 0;
  uint64_t added_literals_ = 0, next_look_ = 0;
  bool has_solved_ = false, has_new_variables_ = false;
  bool is_restoring_ = false, is_propagating_ = false;
};

}  // namespace adssec
