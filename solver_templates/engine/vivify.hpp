// Shortening clauses by assuming them false and propagating (Piette, Hamadi and Sais 2008;
// Luo et al. 2017).
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "engine/pace.hpp"
#include "engine/reduce.hpp"
#include "engine/shorten.hpp"

namespace adssec {

class Vivifier {
 public:
  // Each learnt clause has one turn at most. Leaves garbage to be collected.
  template <class Heuristic>
  void run(Core<Heuristic>& core, uint32_t horizon) {
    const Options& options = core.options();
    stop_at_ = core.effort() + uint64_t(pace_.earned(core.effort(), options.vivify_effort));
    core.backtrack(0);
    if (options.vivify_by_worth) {
      // Clauses are sorted within a batch, so only batches can put the worthiest first.
      const std::vector<ClauseRef> refs = worthiest_first(core);
      for (size_t first = 0, last; first < refs.size() && may_go_on(core); first = last) {
        last = std::min(std::max(2 * first, kFirstBatch), refs.size());
        vivify_batch(core, {refs.data() + first, last - first});
      }
    } else {
      const std::vector<ClauseRef> refs = good_and_in_use(core, horizon);
      vivify_batch(core, {refs.data(), refs.size()});
    }
    pace_.settle(core.effort());
  }

 private:
  static constexpr size_t kFirstBatch = 200;

  struct Candidate {
    std::vector<Lit> ordered;
    ClauseRef ref;
  };

  static bool is_waiting(const Clause& clause) {
    return clause.learnt && !clause.vivified && !clause.garbage;
  }

  template <class Heuristic>
  static std::vector<ClauseRef> worthiest_first(Core<Heuristic>& core) {
    std::vector<std::pair<double, ClauseRef>> ranked;
    for (const ClauseRef ref : core.arena.from(core.movable)) {
      if (is_waiting(core.arena[ref])) ranked.emplace_back(worth_of(core, core.arena[ref]), ref);
    }
    std::sort(ranked.rbegin(), ranked.rend());
    core.work().swept += 30 * ranked.size();
    std::vector<ClauseRef> refs;
    for (const auto& [worth, ref] : ranked) refs.push_back(ref);
    return refs;
  }

  template <class Heuristic>
  static std::vector<ClauseRef> good_and_in_use(Core<Heuristic>& core, uint32_t horizon) {
    std::vector<ClauseRef> refs;
    for (const ClauseRef ref : core.arena.from(core.movable)) {
      const Clause& clause = core.arena[ref];
      if (!is_waiting(clause) || int(clause.glue) > core.options().vivify_glue) continue;
      if (core.now() - clause.last_used <= core.now() - horizon) refs.push_back(ref);
    }
    return refs;
  }

  template <class Heuristic>
  bool may_go_on(Core<Heuristic>& core) const {
    return !core.refuted() && core.effort() <= stop_at_ && !core.ledger.interrupted();
  }

  template <class Heuristic>
  void vivify_batch(Core<Heuristic>& core, Span<const ClauseRef> refs) {
    std::vector<Candidate> candidates;
    for (const ClauseRef ref : refs) {
      candidates.push_back({{core.arena[ref].begin(), core.arena[ref].end()}, ref});
    }
    sort(core, candidates);
    for (const Candidate& candidate : candidates) {
      if (!may_go_on(core)) break;
      vivify(core, candidate);
    }
    core.backtrack(0, false);
  }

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
    if (shorter_.empty() || shorter_.size() >= candidate.ordered.size()) return;
    core.backtrack(0, false);
    core.ledger.count("vivify.shortened");
    shorten(core, ref, span_of(shorter_));
  }

  Pace pace_;
  uint64_t stop_at_ = 0;
  std::vector<Lit> shorter_;
};

}  // namespace adssec
