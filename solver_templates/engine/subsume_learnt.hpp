// Dropping and shortening learnt clauses by subsumption. They go from short to long, and each that
// stays is listed under just one variable for the later ones to meet (Zhang 2005).
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "engine/pace.hpp"
#include "engine/shorten.hpp"

namespace adssec {

class LearntSubsumer {
 public:
  // Leaves garbage to be collected.
  template <class Heuristic>
  void run(Core<Heuristic>& core) {
    core.backtrack(0);
    const auto most_steps = uint64_t(pace_.earned(core.effort(), kEffort));
    steps_ = 0;
    entries_.clear();
    last_entries_.assign(size_t(core.variables) + 1, kNoEntry);
    present_.assign(core.values.size(), false);
    for (const auto& [size, ref] : shortest_first(core)) {
      if (core.refuted() || steps_ > most_steps) break;
      simplify(core, ref);
    }
    core.work().swept += steps_ + core.variables;
    pace_.settle(core.effort());
  }

 private:
  // The most steps, as a share of the search's effort.
  static constexpr double kEffort = 0.15;
  static constexpr uint32_t kLongest = 100, kNoEntry = UINT32_MAX;

  struct Entry {
    // A bit for each variable, which rules out most clauses without a look at them.
    uint64_t signature;
    ClauseRef ref;
    // The one before it under the same variable.
    uint32_t previous;
  };

  static uint64_t signature_of(Literals literals) {
    uint64_t signature = 0;
    for (const Lit literal : literals) {
      signature |= uint64_t{1} << (literal.var() * 0x9E3779B1u >> 26);
    }
    return signature;
  }

  // Also counts the variables' occurrences.
  template <class Heuristic>
  std::vector<std::pair<uint32_t, ClauseRef>> shortest_first(Core<Heuristic>& core) {
    std::vector<std::pair<uint32_t, ClauseRef>> clauses;
    occurrences_.assign(size_t(core.variables) + 1, 0);
    for (const ClauseRef ref : core.arena.from(core.movable)) {
      const Clause& clause = core.arena[ref];
      if (!clause.learnt || clause.size > kLongest) continue;
      clauses.emplace_back(clause.size, ref);
      for (const Lit literal : clause.literals()) occurrences_[literal.var()]++;
      core.work().swept += 40 + clause.size;
    }
    std::sort(clauses.begin(), clauses.end());
    return clauses;
  }

  template <class Heuristic>
  void simplify(Core<Heuristic>& core, ClauseRef ref) {
    Clause& clause = core.arena[ref];
    steps_ += 10 * clause.size;
    open_.clear();
    bool needless = false;
    for (const Lit literal : clause.literals()) {
      needless |= core.value(literal) == kIsTrue;
      if (core.value(literal) == kUnassigned) open_.push_back(literal);
    }
    for (const Lit literal : open_) present_[literal.code] = true;
    const uint64_t signature = signature_of(span_of(open_));
    for (const Lit literal : open_) {
      if (needless || !present_[literal.code]) continue;
      needless = meet_short(core.watches[literal]) ||
                 meet_listed(core.arena, literal.var(), clause, signature);
    }
    const auto is_gone = [&](Lit literal) { return !std::exchange(present_[literal.code], false); };
    open_.erase(std::remove_if(open_.begin(), open_.end(), is_gone), open_.end());

    if (needless) {
      clause.garbage = true;
      core.ledger.count("subsume_learnt.removed");
    } else if (open_.size() == clause.size) {
      list(ref);
    } else {
      core.ledger.count("subsume_learnt.shortened");
      const Reason added = shorten(core, ref, span_of(open_));
      if (added.in_arena()) list(added.ref());
    }
  }

  // Both of these take out of `present_` what resolution with a clause removes, and return whether
  // a clause subsumes the rest.
  bool meet_short(const WatchList& list) {
    steps_ += list.shorts;
    for (const Watch& watch : list.short_clauses()) {
      const bool second = present_[watch.blocker.code];
      const bool third = watch.binary() || present_[watch.third().code];
      if (second && third) return true;
      if (third) present_[(~watch.blocker).code] = false;
      if (second) present_[(~watch.third()).code] = false;
    }
    return false;
  }

  bool meet_listed(Arena& arena, Var variable, const Clause& clause, uint64_t signature) {
    for (uint32_t k = last_entries_[variable]; k != kNoEntry; k = entries_[k].previous) {
      steps_ += 2;
      if (entries_[k].signature & ~signature) continue;
      Clause& other = arena[entries_[k].ref];
      const auto is_missing = [&](Lit literal) { return !present_[literal.code]; };
      const auto missing = std::find_if(other.begin(), other.end(), is_missing);
      steps_ += 10 + uint64_t(missing - other.begin());
      if (missing == other.end()) {
        other.take_over_from(clause);
        return true;
      }
      if (!is_missing(~*missing) && std::none_of(missing + 1, other.end(), is_missing)) {
        present_[(~*missing).code] = false;
      }
    }
    return false;
  }

  // For the clause whose literals are `open_`. Its rarest variable is met least often.
  void list(ClauseRef ref) {
    const auto rarer = [&](Lit a, Lit b) { return occurrences_[a.var()] < occurrences_[b.var()]; };
    uint32_t& last = last_entries_[std::min_element(open_.begin(), open_.end(), rarer)->var()];
    entries_.push_back({signature_of(span_of(open_)), ref, last});
    last = uint32_t(entries_.size() - 1);
  }

  std::vector<Entry> entries_;
  // By variable.
  std::vector<uint32_t> last_entries_, occurrences_;
  // The unassigned literals of the clause at hand, and by literal, whether it is still one of them.
  std::vector<Lit> open_;
  std::vector<uint8_t> present_;
  Pace pace_;
  uint64_t steps_ = 0;
};

}  // namespace adssec
