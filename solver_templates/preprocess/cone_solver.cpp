#include "preprocess/cone_solver.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace adssec::preprocessing {

ConeSolver::ConeSolver(Database& database)
    : database_(database),
      watchers_(database.marks.size()),
      nodes_(size_t(database.variables()) + 1),
      values_(database.marks.size(), kUnassigned) {
  heap_.resize(database.variables());
  assign(kTrue, kNone);
  database_.ticks += 30 * nodes_.size();
}

void ConeSolver::define(Var output, const Clauses& clauses) {
  Node& gate = nodes_[output];
  gate.first_clause = ClauseRef(arena_.size());
  gate.first_input = uint32_t(inputs_.size());
  gate.seen = true;
  for (const Literals clause : clauses) {
    add_at_root(clause, 0);
    for (const Lit literal : clause) {
      if (!std::exchange(nodes_[literal.var()].seen, true)) inputs_.push_back(literal.var());
    }
  }
  gate.last_clause = ClauseRef(arena_.size());
  gate.last_input = uint32_t(inputs_.size());
  gate.seen = false;
  for (uint32_t k = gate.first_input; k < gate.last_input; k++) nodes_[inputs_[k]].seen = false;
}

void ConeSolver::undefine(Var output) {
  const Node& gate = nodes_[output];
  for (ClauseRef clause = gate.first_clause; clause < gate.last_clause; clause = next(clause)) {
    drop(clause);
  }
}

void ConeSolver::fix(Lit unit) { add_at_root({&unit, 1}, kAnswer); }

// Definitions alone are always satisfiable, so there is no conflict at the root.
void ConeSolver::add_at_root(Literals clause, uint32_t flags) {
  clause_.clear();
  for (const Lit literal : clause) {
    if (value(literal) == kIsTrue) return;
    if (value(literal) == kUnassigned) clause_.push_back(literal);
  }
  assert(!clause_.empty());
  store(span_of(clause_), flags);
  if (clause_.size() > 1) return;
  assign(clause_[0], kNone);
  propagate();
}

ClauseRef ConeSolver::store(Literals clause, uint32_t flags) {
  database_.ledger.added(clause);
  database_.ticks += 40 + 4 * clause.size;
  if (clause.size == 1) return kNone;
  const auto stored = ClauseRef(arena_.size());
  arena_.push_back({uint32_t(clause.size) << kFlagBits | flags});
  arena_.insert(arena_.end(), clause.begin(), clause.end());
  for (const int k : {0, 1}) watchers_[clause[k].code].push_back({clause[1 - k], stored});
  return stored;
}

// Its watchers go when propagation next meets them.
void ConeSolver::drop(ClauseRef clause) {
  if (arena_[clause].code & (kDropped | kAnswer)) return;
  arena_[clause].code |= kDropped;
  database_.ledger.deleted({literals(clause).first, literals(clause).size});
}

// Questions move on through the circuit, so the older half is of little use.
void ConeSolver::forget_old_clauses() {
  constexpr size_t kMostLearnt = 2000;
  if (learnt_clauses_.size() < kMostLearnt) return;
  const auto middle = learnt_clauses_.begin() + learnt_clauses_.size() / 2;
  std::for_each(learnt_clauses_.begin(), middle, [&](ClauseRef clause) { drop(clause); });
  learnt_clauses_.erase(learnt_clauses_.begin(), middle);
}

void ConeSolver::retract() {
  for (ClauseRef clause = 0; clause < arena_.size(); clause = next(clause)) drop(clause);
}

inline void ConeSolver::assign(Lit literal, ClauseRef reason) {
  values_[literal.code] = kIsTrue;
  values_[(~literal).code] = kIsFalse;
  Node& node = nodes_[literal.var()];
  node.reason = reason;
  node.level = uint32_t(level_starts_.size());
  trail_.push_back(literal);
  // The proof needs the unit itself, since its reason may be dropped.
  if (node.level == 0 && reason != kNone) database_.ledger.added({&literal, 1});
}

void ConeSolver::backtrack(size_t level) {
  if (level >= level_starts_.size()) return;
  for (propagated_ = level_starts_[level]; trail_.size() > propagated_; trail_.pop_back()) {
    const Lit literal = trail_.back();
    values_[literal.code] = values_[(~literal).code] = kUnassigned;
    Node& node = nodes_[literal.var()];
    node.phase = literal.positive();
    if (node.reached == attempt_ && !heap_.contains(literal.var())) {
      heap_.push(literal.var(), node.activity);
    }
  }
  level_starts_.resize(level);
}

ClauseRef ConeSolver::propagate() {
  ClauseRef conflict = kNone;
  uint64_t ticks = 0;
  while (conflict == kNone && propagated_ < trail_.size()) {
    const Lit falsified = ~trail_[propagated_++];
    std::vector<Watcher>& list = watchers_[falsified.code];
    ticks += 30 + 3 * list.size();
    Watcher* kept = list.data();
    for (const Watcher watcher : list) {
      *kept++ = watcher;
      if (value(watcher.blocker) == kIsTrue || conflict != kNone) continue;
      ticks += 12;
      if (arena_[watcher.clause].code & kDropped) {
        kept--;
        continue;
      }
      const Span<Lit> clause = literals(watcher.clause);
      const Lit other = kept[-1].blocker = other_of(clause[0], clause[1], falsified);
      if (value(other) == kIsTrue) continue;
      clause[0] = other;
      clause[1] = falsified;
      size_t k = 2;
      while (k < clause.size && value(clause[k]) == kIsFalse) k++;
      if (k < clause.size) {
        std::swap(clause[1], clause[k]);
        watchers_[clause[1].code].push_back(*--kept);
      } else if (value(other) == kIsFalse) {
        conflict = watcher.clause;
      } else if (level_starts_.empty() || nodes_[other.var()].reached == attempt_) {
        assign(other, watcher.clause);
      }
    }
    list.resize(size_t(kept - list.data()));
  }
  database_.ticks += ticks;
  return conflict;
}

void ConeSolver::learn(ClauseRef conflict) {
  clause_.assign(1, kTrue);
  seen_.clear();
  size_t open = 0, position = trail_.size();
  do {
    for (const Lit literal : literals(conflict)) {
      Node& node = nodes_[literal.var()];
      if (node.level == 0 || std::exchange(node.seen, true)) continue;
      seen_.push_back(literal);
      if (node.reached == attempt_) {
        node.activity += increment_;
        if (heap_.contains(literal.var())) heap_.update(literal.var(), node.activity);
      }
      if (node.level == level_starts_.size()) {
        open++;
      } else {
        clause_.push_back(literal);
      }
    }
    while (!nodes_[trail_[--position].var()].seen) {
    }
    conflict = nodes_[trail_[position].var()].reason;
  } while (--open > 0);
  clause_[0] = ~trail_[position];
  increment_ *= 1.05;

  const auto implied = [&](Lit literal) {
    const ClauseRef reason = nodes_[literal.var()].reason;
    return reason != kNone &&
           std::all_of(literals(reason).begin(), literals(reason).end(), [&](Lit other) {
             return nodes_[other.var()].seen || nodes_[other.var()].level == 0;
           });
  };
  clause_.erase(std::remove_if(clause_.begin() + 1, clause_.end(), implied), clause_.end());
  for (const Lit literal : seen_) nodes_[literal.var()].seen = false;
  database_.ticks += 100 + 40 * seen_.size();

  const auto level = [&](Lit literal) { return nodes_[literal.var()].level; };
  for (size_t k = 2; k < clause_.size(); k++) {
    if (level(clause_[k]) > level(clause_[1])) std::swap(clause_[1], clause_[k]);
  }
  backtrack(clause_.size() == 1 ? 0 : level(clause_[1]));
  const ClauseRef stored = store(span_of(clause_), 0);
  if (clause_.size() > 2) learnt_clauses_.push_back(stored);
  assign(clause_[0], stored);
}

// Breadth first, with the nearest most active. Returns whether it has reached all the inputs.
bool ConeSolver::mark_cone(Literals roots, size_t most) {
  cone_.clear();
  const auto reach = [&](Var variable) {
    Node& node = nodes_[variable];
    if (node.reached == attempt_ || value(Lit::of(variable, true)) != kUnassigned) return;
    node.reached = attempt_;
    cone_.push_back(variable);
    heap_.push(variable, node.activity = 1.0 / double(cone_.size()));
  };
  for (const Lit root : roots) reach(root.var());
  size_t done = 0;
  for (; done < cone_.size() && cone_.size() < most; done++) {
    const Node& node = nodes_[cone_[done]];
    for (uint32_t k = node.first_input; k < node.last_input; k++) reach(inputs_[k]);
  }
  database_.ticks += 50 + 25 * cone_.size();
  return done == cone_.size();
}

// Returns 0 once the whole cone has values.
Var ConeSolver::next_decision() {
  while (!heap_.empty() && value(Lit::of(heap_.top(), true)) != kUnassigned) {
    heap_.pop();
    database_.ticks += 50;
  }
  return heap_.empty() ? 0 : heap_.top();
}

Answer ConeSolver::search(Literals assumptions, uint32_t conflicts) {
  while (true) {
    if (const ClauseRef conflict = propagate(); conflict != kNone) {
      if (conflicts-- == 0 || !database_.may_work()) return Answer::unknown;
      learn(conflict);
      continue;
    }
    Lit decision;
    if (level_starts_.size() < assumptions.size) {
      decision = assumptions[level_starts_.size()];
      if (value(decision) == kIsFalse) return Answer::unsatisfiable;
    } else {
      const Var variable = next_decision();
      if (variable == 0) return Answer::satisfiable;
      decision = Lit::of(variable, nodes_[variable].phase);
    }
    level_starts_.push_back(trail_.size());
    if (value(decision) == kUnassigned) assign(decision, kNone);
  }
}

Answer ConeSolver::attempt(Literals assumptions, size_t variables, uint32_t conflicts) {
  increment_ = 1;
  const bool whole = mark_cone(assumptions, variables);
  Answer answer = search(assumptions, conflicts);
  if (answer == Answer::satisfiable && !whole) answer = Answer::unknown;
  if (answer == Answer::satisfiable) model_.assign(trail_.begin() + level_starts_[0], trail_.end());
  // A new number first, so that backtracking puts nothing back on the heap.
  attempt_++;
  heap_.clear();
  backtrack(0);
  return answer;
}

Answer ConeSolver::solve(Lit first, Lit second, uint32_t conflicts) {
  constexpr size_t kNearVariables = 64;
  forget_old_clauses();
  const Lit assumptions[] = {first, second};
  Answer answer = attempt({assumptions, 2}, kNearVariables, conflicts);
  if (answer == Answer::unknown) answer = attempt({assumptions, 2}, SIZE_MAX, conflicts);
  if (answer == Answer::unsatisfiable) {
    const Lit clause[] = {~first, ~second};
    add_at_root({clause, 2}, kAnswer);
  }
  return answer;
}

}  // namespace adssec::preprocessing
