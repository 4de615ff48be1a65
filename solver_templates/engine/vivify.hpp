// Shortening clauses by assuming them false and propagating (Piette, Hamadi and Sais 2008;
// Luo et al. 2017).
#pragma once

#include <algorithm>

#include "engine/collect.hpp"

namespace adssec {

class Vivifier {
 public:
  // The good learnt clauses that have been used since `horizon`, each of them once.
  template <class Heuristic>
  void run(Core<Heuristic>& core, uint32_t horizon) {
    const Options& options = core.options();
    const uint64_t stop_at =
        core.effort() + uint64_t(options.vivify_effort * double(core.effort() - last_effort_));
    core.backtrack(0);
    std::vector<Candidate> candidates;
    for (ClauseRef ref = core.movable; ref != core.arena.end(); ref = core.arena.next(ref)) {
      Clause& clause = core.arena[ref];
      if (!clause.learnt || clause.vivified || int(clause.glue) > options.vivify_glue) continue;
      if (core.now() - clause.last_used > core.now() - horizon) continue;
      candidates.push_back({{clause.begin(), clause.end()}, ref});
    }
    sort(core, candidates);
    for (const Candidate& candidate : candidates) {
      if (core.refuted() || core.effort() > stop_at || core.ledger.interrupted()) break;
      vivify(core, candidate);
    }
    core.backtrack(0, false);
    collect_garbage(core);
    last_effort_ = core.effort();
  }

 private:
  struct Candidate {
    std::vector<Lit> ordered;
    ClauseRef ref;
  };

  // Frequent literals first, and like clauses together, so that they share their decisions.
  template <class Heuristic>
  static void sort(Core<Heuristic>& core, std::vector<Candidate>& candidates) {
    std::vector<uint32_t> counts(core.values.size());
    for (const Candidate& candidate : candidates) {
      for (const Lit literal : candidate.ordered) counts[literal.code]++;
      core.work().swept += 30 * candidate.ordered.size();
    }
    core.work().swept += core.variables / 2;
    const auto earlier = [&](Lit a, Lit b) {
      return counts[a.code] != counts[b.code] ? counts[a.code] > counts[b.code] : a < b;
    };
    for (Candidate& c : candidates) std::sort(c.ordered.begin(), c.ordered.end(), earlier);
    std::stable_sort(candidates.begin(), candidates.end(), [&](const auto& a, const auto& b) {
      return std::lexicographical_compare(a.ordered.begin(), a.ordered.end(), b.ordered.begin(),
                                          b.ordered.end(), earlier);
    });
  }

  template <class Heuristic>
  static void keep_shared_decisions(Core<Heuristic>& core, Literals ordered) {
    uint32_t shared = 0;
    for (const Lit literal : ordered) {
      if (shared == core.level) break;
      if (core.decision(shared + 1) == ~literal) {
        shared++;
      } else if (core.value(literal) != kIsFalse || core.level_of(literal) > shared) {
        break;
      }
    }
    core.backtrack(shared, false);
  }

  template <class Heuristic>
  void vivify(Core<Heuristic>& core, const Candidate& candidate) {
    const ClauseRef ref = candidate.ref;
    core.arena[ref].vivified = true;
    keep_shared_decisions(core, span_of(candidate.ordered));
    shorter_.clear();
    for (const Lit literal : candidate.ordered) {
      if (core.value(literal) == kIsFalse) continue;
      if (core.value(literal) == kIsTrue) {
        if (core.level_of(literal) == 0) {
          core.arena[ref].garbage = true;
          return;
        }
        shorter_.push_back(literal);
        core.collect_decisions(core.antecedents(literal.var()), shorter_);
        break;
      }
      core.decide(~literal);
      if (core.propagate()) continue;
      core.collect_decisions(core.conflicting(), shorter_);
      core.backtrack(core.level - 1, false);
      break;
    }
    core.ledger.count("vivify.tried");
    if (!shorter_.empty() && shorter_.size() < candidate.ordered.size()) replace(core, ref);
  }

  template <class Heuristic>
  void replace(Core<Heuristic>& core, ClauseRef ref) {
    core.backtrack(0, false);
    core.arena[ref].garbage = true;
    core.ledger.count("vivify.shortened");
    if (shorter_.size() == 1) return core.learn_unit(shorter_[0]);
    const uint32_t glue = std::min<uint32_t>(core.arena[ref].glue, uint32_t(shorter_.size() - 1));
    core.ledger.learnt(span_of(shorter_), glue);
    const Reason added = core.attach(span_of(shorter_), true, glue);
    if (added.in_arena()) core.arena[added.ref()].inherit_history(core.arena[ref]);
  }

  uint64_t last_effort_ = 0;
  std::vector<Lit> shorter_;
};

}  // namespace adssec
