// Checks a DRAT proof step by step as the solver writes it. It shares no code with the solver.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <map>
#include <stdexcept>
#include <vector>

namespace fuzz {

using Clause = std::vector<int>;

inline void require(bool holds, const char* complaint) {
  if (!holds) throw std::runtime_error(complaint);
}

class Checker {
 public:
  bool refuted() const { return refuted_; }

  void assume(Clause clause) {
    clause = normal(clause);
    const size_t id = clauses_.size();
    for (const int literal : clause) make_room(literal);
    for (const int literal : clause) holders_[slot(literal)].push_back(id);
    if (clause.size() == 1) units_.push_back(clause[0]);
    for (size_t k = 0; k < 2 && clause.size() > 1; k++) watchers_[slot(clause[k])].push_back(id);
    refuted_ |= clause.empty();
    ids_.emplace(clause, id);
    clauses_.push_back(std::move(clause));
  }

  void derive(const Clause& clause) {
    require(implied(clause) || blocked(clause), "a step of the proof does not follow");
    assume(clause);
  }

  void remove(const Clause& clause) {
    const auto found = ids_.find(normal(clause));
    require(found != ids_.end() && clause.size() > 1, "the proof deletes a clause that it lacks");
    clauses_[found->second].clear();
    ids_.erase(found);
  }

  // Whether unit propagation refutes the clause's negation.
  bool implied(const Clause& clause) {
    for (const int literal : clause) make_room(literal);
    bool consistent = !refuted_;
    for (const int literal : clause) consistent = consistent && assign(-literal);
    for (const int unit : units_) consistent = consistent && assign(unit);
    for (size_t k = 0; consistent && k < trail_.size(); k++) consistent = visit(-trail_[k]);
    for (const int literal : trail_) is_true_[slot(literal)] = false;
    trail_.clear();
    return !consistent;
  }

 private:
  static size_t slot(int literal) { return 2 * size_t(std::abs(literal)) + (literal < 0); }

  static Clause normal(Clause clause) {
    std::sort(clause.begin(), clause.end());
    clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
    return clause;
  }

  void make_room(int literal) {
    if ((slot(literal) | 1) < watchers_.size()) return;
    watchers_.resize((slot(literal) | 1) + 1);
    is_true_.resize(watchers_.size());
    holders_.resize(watchers_.size());
  }

  // Every resolvent on the first literal must be implied.
  bool blocked(const Clause& clause) {
    if (clause.empty()) return false;
    for (const size_t id : holders_[slot(-clause[0])]) {
      Clause resolvent = clauses_[id];
      const auto pivot = std::find(resolvent.begin(), resolvent.end(), -clause[0]);
      if (pivot == resolvent.end()) continue;
      resolvent.erase(pivot);
      resolvent.insert(resolvent.end(), clause.begin(), clause.end());
      if (!implied(resolvent)) return false;
    }
    return true;
  }

  bool assign(int literal) {
    if (is_true_[slot(-literal)]) return false;
    if (!is_true_[slot(literal)]) trail_.push_back(literal);
    is_true_[slot(literal)] = true;
    return true;
  }

  bool visit(int falsified) {
    std::vector<size_t>& ids = watchers_[slot(falsified)];
    for (size_t k = ids.size(); k-- > 0;) {
      Clause& clause = clauses_[ids[k]];
      if (!clause.empty()) {
        if (clause[0] == falsified) std::swap(clause[0], clause[1]);
        if (is_true_[slot(clause[0])]) continue;
        const auto open = std::find_if(clause.begin() + 2, clause.end(),
                                       [&](int literal) { return !is_true_[slot(-literal)]; });
        if (open == clause.end()) {
          if (!assign(clause[0])) return false;
          continue;
        }
        std::swap(clause[1], *open);
        watchers_[slot(clause[1])].push_back(ids[k]);
      }
      ids[k] = ids.back();
      ids.pop_back();
    }
    return true;
  }

  // A deleted clause is left empty.
  std::vector<Clause> clauses_;
  std::multimap<Clause, size_t> ids_;
  std::vector<std::vector<size_t>> watchers_, holders_;
  std::vector<char> is_true_;
  Clause units_, trail_;
  bool refuted_ = false;
};

}  // namespace fuzz
