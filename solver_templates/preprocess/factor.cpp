#include "preprocess/factor.hpp"

#include <algorithm>
#include <queue>
#include <utility>

namespace adssec::preprocessing {
namespace {

// A new variable lengthens chains of implications, so it has to save more than a clause or two.
constexpr int64_t kLeastSaving = 8;
constexpr uint32_t kLongestClause = 5;

int64_t saving(size_t literals, size_t remainders) {
  return int64_t(literals * remainders) - int64_t(literals + remainders);
}

class Factorer {
 public:
  explicit Factorer(Database& database) : database_(database) {}

  void run() {
    for (uint32_t code = 2; code < database_.marks.size(); code++) schedule({code});
    while (!queue_.empty() && database_.may_work() && database_.ledger.can_invent()) {
      const auto [count, literal] = queue_.top();
      queue_.pop();
      database_.ticks += 50;
      if (count != database_.count(literal)) {
        schedule(literal);
      } else if (grow_from(literal)) {
        replace();
      }
    }
  }

 private:
  // A clause that has a row's remainder, and this literal in the place of the first.
  struct Match {
    Lit literal;
    uint32_t row;
    ClauseRef clause;
  };

  void schedule(Lit literal) {
    if (database_.count(literal) >= 3) queue_.emplace(database_.count(literal), literal);
  }

  // Adds the literal that the most rows share, for as long as that saves more.
  bool grow_from(Lit first) {
    literals_.assign(1, first);
    rows_.clear();
    matches_.clear();
    for (const Occurrence& entry : database_.live_occurrences(first)) {
      if (database_.size(entry.clause) <= kLongestClause) rows_.push_back(entry.clause);
    }
    for (uint32_t row = 0; row < rows_.size() && database_.may_work(); row++) match(row);
    alive_.assign(rows_.size(), 1);
    tally_.resize(database_.marks.size());
    size_t width = rows_.size();
    while (true) {
      const auto [next, rows] = commonest();
      if (saving(literals_.size() + 1, rows) <= saving(literals_.size(), width)) break;
      for (const Match& each : matches_) alive_[each.row] += open(each) && each.literal == next;
      literals_.push_back(next);
      width = rows;
    }
    return saving(literals_.size(), width) >= kLeastSaving;
  }

  // A row is complete while it has a clause for every literal so far.
  bool complete(uint32_t row) const { return alive_[row] == literals_.size(); }
  bool chosen(Lit literal) const {
    return std::find(literals_.begin(), literals_.end(), literal) != literals_.end();
  }
  bool open(const Match& each) const { return complete(each.row) && !chosen(each.literal); }

  std::pair<Lit, uint32_t> commonest() {
    std::pair<Lit, uint32_t> best{kTrue, 0};
    for (const Match& each : matches_) {
      if (open(each) && ++tally_[each.literal.code] > best.second) {
        best = {each.literal, tally_[each.literal.code]};
      }
    }
    for (const Match& each : matches_) tally_[each.literal.code] = 0;
    database_.ticks += 20 + 8 * matches_.size();
    return best;
  }

  void match(uint32_t row) {
    const Lit first = literals_[0];
    const Literals clause = database_.literals(rows_[row]);
    Lit rarest = kTrue;
    Signature remainder = 0;
    for (const Lit literal : clause) {
      if (literal == first) continue;
      database_.marks[literal.code] = 1;
      remainder |= signature_of(literal);
      if (rarest == kTrue || database_.count(literal) < database_.count(rarest)) rarest = literal;
    }
    const size_t start = matches_.size();
    for (const Occurrence& entry : database_.live_occurrences(rarest)) {
      if ((remainder & ~entry.signature) || database_.size(entry.clause) != clause.size) continue;
      Lit odd = kTrue;
      size_t shared = 0;
      for (const Lit literal : database_.literals(entry.clause)) {
        shared += database_.marks[literal.code] == 1;
        if (database_.marks[literal.code] == 0) odd = literal;
      }
      database_.ticks += 15;
      // A repeated clause counts once, and a repeated row only in its first place.
      if (shared + 1 != clause.size || odd == kTrue || odd == ~first) continue;
      if (odd == first && entry.clause < rows_[row]) return forget(clause, start, start);
      if (odd == first) continue;
      database_.marks[odd.code] = 2;
      matches_.push_back({odd, row, entry.clause});
    }
    database_.ticks += 30 + 2 * uint64_t(database_.count(rarest));
    forget(clause, start, matches_.size());
  }

  void forget(Literals clause, size_t start, size_t kept) {
    for (const Lit literal : clause) database_.marks[literal.code] = 0;
    for (size_t k = start; k < matches_.size(); k++) database_.marks[matches_[k].literal.code] = 0;
    matches_.resize(kept);
  }

  // The new variable comes first in each clause, since the proof's steps are blocked on it.
  void replace() {
    const Lit joint = Lit::of(database_.add_variable(), true);
    for (const Lit literal : literals_) {
      const Lit clause[] = {joint, literal};
      database_.derive({clause, 2});
    }
    std::vector<Lit> clause;
    for (uint32_t row = 0; row < rows_.size(); row++) {
      if (!complete(row)) continue;
      clause.assign(1, ~joint);
      for (const Lit literal : database_.literals(rows_[row])) {
        if (literal != literals_[0]) clause.push_back(literal);
      }
      database_.derive(span_of(clause));
    }
    for (uint32_t row = 0; row < rows_.size(); row++) {
      if (complete(row)) database_.remove(rows_[row]);
    }
    for (const Match& each : matches_) {
      if (!complete(each.row) || !chosen(each.literal) || database_.removed(each.clause)) continue;
      database_.remove(each.clause);
    }
    for (const Lit literal : {literals_[0], joint, ~joint}) schedule(literal);
    database_.ledger.count("factor.variables");
  }

  Database& database_;
  std::priority_queue<std::pair<uint32_t, Lit>> queue_;
  std::vector<Lit> literals_;
  // The clauses of the first literal, and for each how many of `literals_` it has a clause with.
  std::vector<ClauseRef> rows_;
  std::vector<uint32_t> alive_;
  std::vector<Match> matches_;
  std::vector<uint32_t> tally_;
};

}  // namespace

void factor(Database& database, uint64_t budget) {
  database.allow(budget);
  if (!database.may_work()) return;
  if (!database.connected()) database.connect();
  Factorer(database).run();
}

}  // namespace adssec::preprocessing
