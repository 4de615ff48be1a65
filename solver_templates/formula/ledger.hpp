// What outlasts every change of the clauses: the variables' names and states, the stack that
// repairs a model, the proof and the cost account. The search and the simplifier share it.
//
// Outer variables are the user's. Inner ones are numbered densely, and anew after each
// simplification. Every method takes inner literals unless it says otherwise.
#pragma once

#include <algorithm>
#include <cassert>
#include <map>
#include <utility>
#include <vector>

#include "formula/clauses.hpp"
#include "formula/counters.hpp"
#include "formula/formula.hpp"
#include "formula/listener.hpp"
#include "formula/reconstruction.hpp"

namespace adssec {

// A spared variable is not eliminated. A frozen one keeps its place, since the user will name it
// again. The last two states last until the next renumbering, which drops the variable.
enum class State : uint8_t { active, spared, frozen, eliminated, substituted };

// For each new inner variable, its old number. Entry 0 is 0.
using Origins = std::vector<Var>;

// Moves a table by variable, with `width` entries for each, to the new numbers.
// A table that is not in use stays empty.
template <class Item>
void renumber(std::vector<Item>& table, const Origins& origins, size_t width = 1) {
  if (table.empty()) return;
  std::vector<Item> moved(width * origins.size());
  for (size_t at = 0; at < moved.size(); at++) {
    moved[at] = table[width * origins[at / width] + at % width];
  }
  table = std::move(moved);
}

class Ledger {
 public:
  explicit Ledger(Listener* listener = nullptr) : listener(listener) {}

  // Variables
  Var variables() const { return Var(outer_.size() - 1); }
  Lit outer(Lit literal) const { return Lit::of(outer_[literal.var()], literal.positive()); }
  const std::vector<Var>& outer_variables() const { return outer_; }
  State state(Var variable) const { return states_[variable]; }
  void set_state(Var variable, State state) { states_[variable] = state; }

  // Gives an outer variable the next inner number.
  Var join(Var outer) {
    assert(outer >= inner_.size() || inner_[outer] == 0);
    outer_.push_back(outer);
    states_.push_back(State::active);
    highest_outer_ = std::max(highest_outer_, outer);
    if (!inner_.empty()) {
      inner_.resize(size_t(highest_outer_) + 1);
      inner_[outer] = variables();
    }
    return variables();
  }

  // A variable that the user does not know. A user who adds clauses could name it later.
  bool can_invent() const { return !incremental && highest_outer_ < INT32_MAX; }
  Var invent() { return join(highest_outer_ + 1); }

  // A proof may need millions of outer variables that no clause of the solver has.
  bool has_names_to_spare() const { return !incremental && highest_outer_ < INT32_MAX / 2; }
  Var new_name() {
    inner_.clear();
    return ++highest_outer_;
  }
  // From now on the variable has a new name, and its old one takes its value in a model.
  void rename(Var variable) {
    const Var old = outer_[variable], users = user_variable(variable), name = new_name();
    const Lit follows[] = {Lit::of(old, true), Lit::of(name, false)};
    reconstruction_.push({follows, 2});
    renamed_[outer_[variable] = name] = users;
    renamed_.erase(old);
  }
  // Its outer number before any renaming.
  Var user_variable(Var variable) const {
    const auto found = renamed_.find(outer_[variable]);
    return found == renamed_.end() ? outer_[variable] : found->second;
  }

  // By outer variable: its inner number, or 0. Made on first use, since few solvers need it.
  const std::vector<Var>& inner_variables() {
    if (inner_.empty()) {
      inner_.resize(size_t(highest_outer_) + 1);
      for (Var variable = 1; variable <= variables(); variable++)
        inner_[outer_[variable]] = variable;
    }
    return inner_;
  }

  void renumber(const Origins& origins) {
    adssec::renumber(outer_, origins);
    adssec::renumber(states_, origins);
    inner_.clear();
  }

  // For a clause that leaves. A model makes `witness` true if the rest of the clause is false.
  void save(Lit witness, Literals clause, bool is_xor = false) {
    assert(state(witness.var()) != State::frozen && !(incremental && is_xor));
    line_.assign(1, outer(witness));
    for (const Lit literal : clause) {
      if (literal != witness) line_.push_back(outer(literal));
    }
    reconstruction_.push(span_of(line_), is_xor);
    work.simplifier_ticks += 10 + 4 * clause.size;
  }
  // A model makes `witness` true exactly if an even number of `others` are.
  void save_xor(Lit witness, Literals others) { save(witness, others, true); }
  void expect_to_save(size_t words) { reconstruction_.expect(words); }

  // From a model by inner variable to one by outer variable.
  Model extend(const Model& model) const {
    Model extended(size_t(highest_outer_) + 1, -1);
    for (Var variable = 1; variable <= variables(); variable++) {
      extended[outer_[variable]] = model[variable];
    }
    repair(extended);
    return extended;
  }
  // In a model by outer variable, sets the variables that have left, whatever values they had.
  void repair(Model& model) const { reconstruction_.extend(model); }

  // In outer numbers: the saved clauses that these variables need, now that they have joined again.
  Clauses take_back(std::vector<Var> returned) {
    assert(incremental);
    return reconstruction_.take_back(std::move(returned));
  }

  // The proof. Nothing follows its empty clause.
  bool refuted() const { return refuted_; }
  bool proving() const { return listener && listener->wants_proof && !refuted_; }
  void refute() {
    learnt({nullptr, 0}, 0);
    refuted_ = true;
  }
  void learnt(Literals clause, uint32_t glue) {
    if (listener && listener->wants_learnt && !refuted_) listener->learnt(outer(clause), glue);
  }
  void added(Literals clause) {
    if (proving()) listener->added(outer(clause));
  }
  void deleted(Literals clause) {
    if (proving()) listener->deleted(outer(clause));
  }

  // Whether a technique may take the steps for which it writes no DRAT. If not, the user is told.
  bool allows_unproved(const char* technique) const {
    if (!listener || !listener->wants_proof) return true;
    listener->left_out_for_proof(technique);
    return false;
  }

  bool interrupted() const { return listener && listener->interrupted(); }
  void count(std::string_view event, uint64_t times = 1) const {
    if (listener && listener->statistics) (*listener->statistics)[event] += times;
  }

  // For storing a preprocessed formula, and reading it back.
  template <class Stream>
  void transfer(Stream& stream) {
    stream(outer_);
    stream(states_);
    stream(highest_outer_);
    reconstruction_.transfer(stream);
    stream(refuted_);
    stream(work);
  }

  Listener* listener;
  Work work;
  // Clauses may follow a solve, so whatever leaves must be saved in full.
  bool incremental = false;

 private:
  Literals outer(Literals clause) {
    line_.clear();
    for (const Lit literal : clause) line_.push_back(outer(literal));
    return span_of(line_);
  }

  std::vector<Var> outer_{0}, inner_;
  std::vector<State> states_{State::frozen};
  Var highest_outer_ = 0;
  std::map<Var, Var> renamed_;
  Reconstruction reconstruction_;
  std::vector<Lit> line_;
  bool refuted_ = false;
};

}  // namespace adssec
