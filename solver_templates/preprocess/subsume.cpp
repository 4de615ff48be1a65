#include "preprocess/subsume.hpp"

#include <algorithm>

namespace adssec::preprocessing {
namespace {

// A clause whose rarest variable occurs more often than this costs too much to try.
constexpr uint32_t kMaxOccurrences = 1000;
// A prime, so that the sample does not fall in step with the clauses of a gate.
constexpr size_t kSampleStride = 23;
// A sample pays if one clause in this many removes or shortens another.
constexpr size_t kClausesPerSuccess = 100;

}  // namespace

bool Subsumer::sample_pays() {
  const size_t before = successes_;
  size_t seen = 0;
  database_.for_each_clause([&](ClauseRef clause) {
    if (seen++ % kSampleStride == 0 && database_.may_work()) subsume_with(clause);
  });
  database_.ticks += 3 * seen;
  return (successes_ - before) * kSampleStride * kClausesPerSuccess >= seen;
}

void Subsumer::subsume_with_fresh() {
  std::vector<ClauseRef>& fresh = database_.fresh_clauses;
  for (size_t k = 0; k < fresh.size() && database_.may_work(); k++) {
    if (!database_.removed(fresh[k])) subsume_with(fresh[k]);
  }
  fresh.clear();
}

void Subsumer::subsume_extended() {
  std::vector<uint8_t>& extended = database_.extended;
  database_.for_each_clause([&](ClauseRef clause) {
    uint8_t all_extended = true;
    for (const Lit literal : database_.literals(clause)) {
      all_extended &= extended[literal.var()];
    }
    if (all_extended && database_.may_work()) subsume_with(clause);
  });
  database_.ticks += 2 * database_.words();
  std::fill(extended.begin(), extended.end(), false);
  subsume_with_fresh();
}

void Subsumer::subsume_with(ClauseRef clause) {
  find_candidates(clause);
  if (candidates_.empty()) return;
  for (const ClauseRef candidate : candidates_) database_.prefetch_clause(candidate);
  const Literals literals = database_.literals(clause);
  for (const Lit literal : literals) database_.marks[literal.code] = 1;
  for (const ClauseRef candidate : candidates_) compare(database_.size(clause), candidate);
  for (const Lit literal : literals) database_.marks[literal.code] = 0;
  database_.propagate();
}

// A clause that this one subsumes or strengthens has all its variables, the rarest included.
void Subsumer::find_candidates(ClauseRef clause) {
  candidates_.clear();
  Lit rarest = kTrue;
  uint32_t fewest = UINT32_MAX;
  Signature signature = 0;
  for (const Lit literal : database_.literals(clause)) {
    const uint32_t count = database_.count(literal) + database_.count(~literal);
    rarest = count < fewest ? literal : rarest;
    fewest = std::min(count, fewest);
    signature |= signature_of(literal);
  }
  database_.ticks += 20 + 3 * uint64_t{database_.size(clause)};
  if (fewest > kMaxOccurrences) return;

  const Span<const Occurrence> same = database_.occurrences(rarest);
  for (const Occurrence& entry : same) {
    // At most one literal may be missing, and then its negation must be there.
    const Signature missing = signature & ~entry.signature;
    const Signature fatal = missing & ((missing - 1) | ~negated_signature(entry.signature));
    if ((fatal | (entry.clause == clause)) == 0) candidates_.push_back(entry.clause);
  }
  const Span<const Occurrence> opposite = database_.occurrences(~rarest);
  const Signature others = signature & ~signature_of(rarest);
  for (const Occurrence& entry : opposite) {
    if ((others & ~entry.signature) == 0) candidates_.push_back(entry.clause);
  }
  database_.ticks += 3 * (same.size + opposite.size) / 2 + 20 * candidates_.size();
}

void Subsumer::compare(uint32_t marked, ClauseRef candidate) {
  if (database_.removed(candidate) || database_.size(candidate) < marked) return;
  const uint8_t* const marks = database_.marks.data();
  uint32_t shared = 0;
  Lit clashing = kTrue;
  for (const Lit literal : database_.literals(candidate)) {
    shared += marks[literal.code];
    clashing = marks[(~literal).code] ? literal : clashing;
  }
  database_.ticks += 2 * uint64_t{database_.size(candidate)};
  if (shared == marked) {
    successes_++;
    database_.ledger.count("subsume.removed");
    database_.remove(candidate);
  } else if (shared + 1 == marked && clashing != kTrue) {
    successes_++;
    database_.ledger.count("subsume.strengthened");
    database_.strengthen(candidate, clashing);
  }
}

}  // namespace adssec::preprocessing
