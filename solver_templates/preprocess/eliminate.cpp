#include "preprocess/eliminate.hpp"

#include <algorithm>
#include <array>

#include "preprocess/resolve.hpp"

namespace adssec::preprocessing {
namespace {

// Variables are tried by the product of their two counts; from this product on, in one class.
constexpr size_t kMaxCost = 255;
// Up to this cost, the order holds only within a window of this many variables.
constexpr size_t kMaxWindowCost = 100;
constexpr Var kWindow = 4096;
// A round that eliminates less than this share of the variables is the last for its bound.
constexpr size_t kProgressDivisor = 200;
// After one that eliminates more than this share, old clauses may subsume new ones too.
constexpr size_t kThoroughDivisor = 50;
// With at most this many clauses of one sign, a variable is tried again after any change.
// Others must have lost clauses.
constexpr uint32_t kRare = 4;

class Eliminator {
 public:
  Eliminator(Database& database, Subsumer* subsumer, const Options& options)
      : database_(database), subsumer_(subsumer), resolver_(database, options) {}

  void run_rounds(size_t growth) {
    growth_ = growth;
    std::fill(database_.touched.begin(), database_.touched.end(), true);
    tried_with_.assign(database_.touched.size(), UINT32_MAX);
    while (database_.may_work()) {
      const size_t active = active_variables();
      const size_t eliminated = run_round();
      tidy_up(eliminated * kThoroughDivisor > active);
      if (eliminated * kProgressDivisor <= active) break;
    }
  }

 private:
  // Subsumption waits for the end of a round, since most resolvents do not live that long.
  void tidy_up(bool thoroughly) {
    if (subsumer_ && !thoroughly) return subsumer_->subsume_with_fresh();
    database_.fresh_clauses.clear();
    if (!database_.may_work()) return;
    database_.collect_garbage();
    if (subsumer_) subsumer_->subsume_extended();
  }

  size_t cost(Var variable) const {
    const Lit literal = Lit::of(variable, true);
    const uint64_t pairs = uint64_t{database_.count(literal)} * database_.count(~literal);
    return static_cast<size_t>(std::min<uint64_t>(pairs, kMaxCost));
  }

  uint32_t occurrences(Var variable) const {
    return database_.count(Lit::of(variable, true)) + database_.count(Lit::of(variable, false));
  }

  bool worth_trying(Var variable) const {
    if (!database_.touched[variable] || occurrences(variable) == 0) return false;
    if (database_.ledger.state(variable) != State::active) return false;
    const Lit literal = Lit::of(variable, true);
    const uint32_t rarer = std::min(database_.count(literal), database_.count(~literal));
    return rarer <= kRare || occurrences(variable) < tried_with_[variable];
  }

  size_t active_variables() {
    size_t active = 0;
    for (Var variable = 1; variable <= database_.variables(); variable++) {
      active += occurrences(variable) != 0;
    }
    database_.ticks += 5 * uint64_t{database_.variables()};
    return active;
  }

  // Encoders number related variables closely. Taking the cheap ones window by window keeps
  // their clauses in the cache, where a pass for each cost would sweep the whole formula.
  size_t run_round() {
    size_t eliminated = 0;
    for (Var variable = 1; variable <= database_.variables(); variable++) {
      if (worth_trying(variable)) buckets_[cost(variable)].push_back(variable);
      if (variable % kWindow == 0) eliminated += empty_buckets(kMaxWindowCost);
    }
    return eliminated + empty_buckets(kMaxCost);
  }

  // Buckets stand in for a heap: they cost less, and neighbours in the input stay together.
  size_t empty_buckets(size_t last_level) {
    size_t eliminated = 0;
    for (size_t level = 0; level <= last_level; level++) {
      std::vector<Var>& bucket = buckets_[level];
      // Most postponements happen up front, so that little is prefetched in vain.
      size_t due = 0;
      for (const Var variable : bucket) {
        if (!postponed(variable, level)) bucket[due++] = variable;
      }
      for (size_t k = 0; k < due && database_.may_work(); k++) {
        if (k + 2 < due) prefetch(bucket[k + 1], bucket[k + 2]);
        const Var variable = bucket[k];
        if (postponed(variable, level) || occurrences(variable) == 0) continue;
        database_.touched[variable] = false;
        tried_with_[variable] = occurrences(variable);
        eliminated += resolver_.try_to_eliminate(Lit::of(variable, true), growth_);
      }
      bucket.clear();
    }
    return eliminated;
  }

  // Moves a variable that has become dearer to a later bucket.
  bool postponed(Var variable, size_t level) {
    database_.ticks += 8;
    if (cost(variable) <= level) return false;
    buckets_[cost(variable)].push_back(variable);
    return true;
  }

  void prefetch(Var next, Var after_next) const {
    for (const bool sign : {true, false}) {
      database_.prefetch_list(Lit::of(after_next, sign));
      if (cost(next) < kMaxCost) database_.prefetch_clauses(Lit::of(next, sign));
    }
  }

  Database& database_;
  Subsumer* const subsumer_;
  Resolver resolver_;
  size_t growth_ = 0;
  std::array<std::vector<Var>, kMaxCost + 1> buckets_;
  // By variable: its occurrences at the last try.
  std::vector<uint32_t> tried_with_;
};

}  // namespace

void eliminate_variables(Database& database, Subsumer* subsumer, const Options& options) {
  Eliminator eliminator(database, subsumer, options);
  // The bound rises in steps, so that the eliminations that add least come first.
  const auto most = static_cast<size_t>(std::max(options.growth, 0));
  for (size_t growth = 0;; growth = std::min(4 * growth + 4, most)) {
    eliminator.run_rounds(growth);
    if (growth == most || !database.may_work()) break;
  }
}

}  // namespace adssec::preprocessing
