// What outlasts every change of the clauses: the variables' names and states, the stack that
// repairs a model, the proof and the cost account. The search and the simplifier share it.
//
// Outer variables are the user's. Inner ones are numbered densely, and anew after each
// simplification. Every method takes inner literals unless it says otherwise.
#pragma once

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "formula/clauses.hpp"
#include "formula/counters.hpp"
#include "formula/formula.hpp"
#include "formula/listener.hpp"
#include "formula/memory.hpp"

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
  State state(Var variable) const { return states_[variable]; }
  void set_state(Var variable, State state) { states_[variable] = state; }

  // Gives an outer variable the next inner number.
  Var join(Var outer) {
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
    stack_.insert(stack_.end(), {Lit::of(old, true), Lit::of(name, false), Lit{2}});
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

  // Reconstruction (Jarvisalo, Heule and Biere 2012). Extending a model, last entry first,
  // makes `witness` true if it and the rest of its clause are false.
  void save(Lit witness, Literals clause) {
    const size_t start = stack_.size();
    stack_.push_back(outer(witness));
    for (const Lit literal : clause) {
      if (literal != witness) stack_.push_back(outer(literal));
    }
    stack_.push_back({uint32_t(stack_.size() - start)});
    work.simplifier_ticks += 10 + 4 * clause.size;
  }
  // Extending a model makes `witness` true exactly if an even number of `others` are. Such an
  // entry cannot be taken back.
  void save_xor(Lit witness, Literals others) {
    save(witness, others);
    stack_.back().code |= kXorEntry;
  }
  void expect_to_save(size_t words) { reserve_large(stack_, words); }

  // From a model by inner variable to one by outer variable.
  Model extend(const Model& model) const {
    Model extended(size_t(highest_outer_) + 1, -1);
    for (Var variable = 1; variable <= variables(); variable++) {
      extended[outer_[variable]] = model[variable];
    }
    const auto is_true = [&](Lit literal) { return extended[literal.var()] == phase_of(literal); };
    for (auto top = stack_.end(); top != stack_.begin();) {
      const auto end = top - 1;
      top = end - (end->code & ~kXorEntry);
      if (end->code & kXorEntry) {
        const bool odd = std::count_if(top + 1, end, is_true) % 2;
        extended[top->var()] = phase_of(top->negated_if(odd));
      } else if (std::none_of(top, end, is_true)) {
        extended[top->var()] = phase_of(*top);
      }
    }
    return extended;
  }

  // Takes back, in outer literals, the saved clauses of the variables that have joined again,
  // and of those that these clauses name (Fazekas, Biere and Scholl 2019).
  Clauses take_back() {
    std::vector<bool> needed(size_t(highest_outer_) + 1);
    for (const Var outer : outer_) needed[outer] = true;
    std::vector<size_t> starts;
    for (size_t top = stack_.size(); top != 0;) starts.push_back(top -= 1 + stack_[top - 1].code);
    Clauses taken;
    size_t kept = 0;
    // A clause names only variables that left after its witness, so one pass upwards is enough.
    for (size_t entry = starts.size(); entry-- > 0;) {
      const size_t start = starts[entry], end = entry == 0 ? stack_.size() : starts[entry - 1];
      const Literals clause{&stack_[start], end - start - 1};
      if (needed[clause[0].var()]) {
        taken.add(clause);
        for (const Lit literal : clause) needed[literal.var()] = true;
      } else {
        for (size_t at = start; at < end; at++) stack_[kept++] = stack_[at];
      }
    }
    stack_.resize(kept);
    return taken;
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
    stream(stack_);
    stream(refuted_);
    stream(work);
  }

  Listener* listener;
  Work work;
  // Clauses may follow a solve, so whatever leaves must be saved in full.
  bool incremental = false;

 private:
  // A flag beside the size of an entry of the stack.
  static constexpr uint32_t kXorEntry = 1u << 31;

  Literals outer(Literals clause) {
    line_.clear();
    for (const Lit literal : clause) line_.push_back(outer(literal));
    return span_of(line_);
  }

  std::vector<Var> outer_{0}, inner_;
  std::vector<State> states_{State::frozen};
  Var highest_outer_ = 0;
  std::map<Var, Var> renamed_;
  // Each entry is a clause in outer literals, its witness first, and then its size.
  std::vector<Lit> stack_;
  std::vector<Lit> line_;
  bool refuted_ = false;
};

}  // namespace adssec
