// The engine as training uses it inside a program. It is built once, and loads the heuristic that
// ADSSEC_HEURISTIC names. It books every call, checks models, and ends a run that passes its limit.
#pragma once

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <ctime>
#include <vector>

#include "engine/calls.hpp"
#include "library/meter.hpp"
#include "programs/loading.hpp"

namespace adssec {

class Metered : public IncrementalSolver<LoadedHeuristic> {
 public:
  explicit Metered(Listener* listener)
      : IncrementalSolver(candidate(), listener), meter_(shared_meter()), luck_(meter_.replicate) {}

  // A replicate reorders clauses with their neighbours, as it does in a file.
  void add_clause(Literals clause) {
    waiting_.push_back(given_.words.size());
    given_.add(clause);
    if (meter_.replicate == 0 || waiting_.size() == kBlock) catch_up();
  }

  void catch_up() {
    for (size_t k = 1; k < waiting_.size(); k++) {
      std::swap(waiting_[k], waiting_[luck_.below(uint32_t(k + 1))]);
    }
    for (const size_t start : waiting_) {
      IncrementalSolver::add_clause({given_.words.data() + start + 1, given_.words[start].code});
    }
    unbooked_clauses_ += waiting_.size();
    waiting_.clear();
  }

  Answer solve(Budget budget, Query& query) {
    catch_up();
    const uint64_t start = nanoseconds();
    const Query asked = query;
    const uint64_t left = meter_.most_ticks - std::min<uint64_t>(meter_.ticks, meter_.most_ticks);
    budget.ticks = std::min(budget.ticks, booked_.ticks + left);
    const Answer answer = IncrementalSolver::solve(budget, query);
    (answer == Answer::satisfiable     ? meter_.satisfiable_calls
     : answer == Answer::unsatisfiable ? meter_.unsatisfiable_calls
                                       : meter_.stopped_calls)++;
    meter_.assumptions += asked.assumptions.size();
    if (answer == Answer::satisfiable) check_model(asked);
    book(start);
    return answer;
  }

  bool propagate(Query& query, std::vector<Lit>& implied) {
    catch_up();
    const uint64_t start = nanoseconds();
    const bool consistent = IncrementalSolver::propagate(query, implied);
    meter_.propagation_calls++;
    book(start);
    return consistent;
  }

 private:
  static constexpr size_t kBlock = 64;
  // A check takes about a tick for each word. All of them may cost this share of the search.
  static constexpr uint64_t kSearchPerCheck = 8;
  static constexpr int kStoppedStatus = 124;

  static const LoadedHeuristic& candidate() {
    static const LoadedHeuristic& loaded = load_heuristic(std::getenv("ADSSEC_HEURISTIC"));
    return loaded;
  }

  static uint64_t nanoseconds() {
    timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return uint64_t(now.tv_sec) * 1'000'000'000 + uint64_t(now.tv_nsec);
  }

  void check_model(const Query& asked) {
    if (kSearchPerCheck * checked_words_ > work().ticks()) return;
    const Model values = model();
    const auto is_true = [&](Lit literal) { return values[literal.var()] == phase_of(literal); };
    const auto holds = [&](Literals clause) {
      return std::any_of(clause.begin(), clause.end(), is_true);
    };
    bool right = std::all_of(asked.assumptions.begin(), asked.assumptions.end(), is_true);
    if (asked.clause) right &= holds(span_of(*asked.clause));
    for (const Literals clause : given_) right &= holds(clause);
    meter_.wrong_models += !right;
    checked_words_ += 2 * (given_.words.size() + values.size());
  }

  void book(uint64_t start) {
    const Counters now = counters();
    meter_.ticks += now.ticks - booked_.ticks;
    meter_.decisions += now.decisions - booked_.decisions;
    meter_.conflicts += now.conflicts - booked_.conflicts;
    meter_.conflict_literals += now.conflict_literals - booked_.conflict_literals;
    booked_ = now;
    const uint64_t simplifier = work().simplifier_ticks;
    meter_.simplifier_ticks += simplifier - std::exchange(booked_simplifier_, simplifier);
    meter_.added_clauses += std::exchange(unbooked_clauses_, 0);
    meter_.solver_nanoseconds += nanoseconds() - start;
    // A client that was told "unknown" might go on for ever.
    if (meter_.ticks > meter_.most_ticks || meter_.wrong_models > 0) _exit(kStoppedStatus);
  }

  Meter& meter_;
  Random luck_;
  Clauses given_;
  // Places in `given_`.
  std::vector<size_t> waiting_;
  Counters booked_;
  uint64_t booked_simplifier_ = 0, unbooked_clauses_ = 0, checked_words_ = 0;
};

}  // namespace adssec
