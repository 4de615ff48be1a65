#include "preprocess/xors.hpp"

#include <algorithm>
#include <utility>

namespace adssec::preprocessing {
namespace {

class XorFinder {
 public:
  explicit XorFinder(Database& database)
      : database_(database),
        seen_(database.words() / 2 + 1),
        tallies_(4 * database.clauses() + 1) {}

  std::vector<Xor> run() {
    std::vector<Xor> found;
    const auto fits = [&](ClauseRef clause) {
      return database_.size(clause) >= 3 && database_.size(clause) <= kLongest &&
             database_.may_work();
    };
    database_.for_each_clause([&](ClauseRef clause) {
      if (fits(clause)) tally(clause)++;
    });
    database_.for_each_clause([&](ClauseRef clause) {
      if (seen_[clause / 2] || !fits(clause)) return;
      // At least half of an XOR's clauses must be whole.
      if (tally(clause) >= 1u << (database_.size(clause) - 2) && completes(clause))
        found.push_back(candidate_);
    });
    database_.ticks += database_.words();
    return found;
  }

 private:
  static constexpr uint32_t kLongest = 10;
  // Beyond the rarest variable's lists, only short ones are searched.
  static constexpr uint32_t kLongestList = 200;

  uint32_t occurrences(Var variable) const {
    return database_.count(Lit::of(variable, true)) + database_.count(Lit::of(variable, false));
  }

  // Counts the clauses with the same variables and parity, and a few others by accident.
  uint16_t& tally(ClauseRef clause) {
    uint32_t hash = 0;
    for (const Lit literal : database_.literals(clause)) {
      const uint32_t spread = literal.var() * 0x9e3779b1u;
      hash ^= (spread ^ spread >> 15) * 0x85ebca6bu ^ literal.positive();
    }
    database_.ticks += 6 + 2 * database_.size(clause);
    return tallies_[(hash ^ hash >> 16) % tallies_.size()];
  }

  // Whether the clauses over these variables forbid every assignment of the wrong parity.
  bool completes(ClauseRef clause) {
    std::vector<Var>& variables = candidate_.variables;
    variables.clear();
    candidate_.clauses.clear();
    candidate_.parity = true;
    for (const Lit literal : database_.literals(clause)) {
      variables.push_back(literal.var());
      candidate_.parity ^= !literal.positive();
    }
    signature_ = signature_of(database_.literals(clause));
    signature_ |= negated_signature(signature_);
    std::sort(variables.begin(), variables.end(), [&](Var a, Var b) {
      return std::pair(occurrences(a), a) < std::pair(occurrences(b), b);
    });
    for (size_t k = 0; k < variables.size(); k++) place(variables[k]) = uint8_t(k + 1);
    const uint32_t needed = missing_ = 1u << (variables.size() - 1);
    forbidden_.assign(2 * needed, false);
    database_.ticks += 60 + needed / 8;

    search(variables[0]);
    for (size_t k = 1; k < variables.size() && missing_ > 0 && 2 * missing_ <= needed; k++) {
      if (occurrences(variables[k]) <= kLongestList) search(variables[k]);
    }
    for (const Var variable : variables) place(variable) = 0;
    std::sort(variables.begin(), variables.end());
    return missing_ == 0;
  }

  // Counted from 1 among the candidate's variables, and 0 for any other.
  uint8_t& place(Var variable) { return database_.marks[2 * size_t(variable)]; }

  void search(Var variable) {
    for (const bool sign : {true, false}) {
      for (const Occurrence& entry : database_.live_occurrences(Lit::of(variable, sign))) {
        if (!(entry.signature & ~signature_)) forbid(entry.clause);
      }
    }
    database_.ticks += 20 + 2 * uint64_t(occurrences(variable));
  }

  void forbid(ClauseRef clause) {
    uint32_t open = uint32_t(forbidden_.size()) - 1, falsifying = 0;
    database_.ticks += 20;
    for (const Lit literal : database_.literals(clause)) {
      if (place(literal.var()) == 0) return;
      const uint32_t bit = 1u << (place(literal.var()) - 1);
      open &= ~bit;
      if (!literal.positive()) falsifying |= bit;
    }
    for (uint32_t rest = open;; rest = (rest - 1) & open) {
      const uint32_t assignment = falsifying | rest;
      database_.ticks += 2;
      if (bool(__builtin_parity(assignment)) != candidate_.parity) {
        missing_ -= !std::exchange(forbidden_[assignment], true);
        if (open == 0 && !std::exchange(seen_[clause / 2], true)) {
          candidate_.clauses.push_back(clause);
        }
      }
      if (rest == 0) break;
    }
  }

  Database& database_;
  // By half of a clause's reference: whether its XOR has been tried.
  std::vector<uint8_t> seen_;
  std::vector<uint16_t> tallies_;
  Xor candidate_;
  Signature signature_ = 0;
  std::vector<uint8_t> forbidden_;
  uint32_t missing_ = 0;
};

}  // namespace

std::vector<Xor> find_xors(Database& database) {
  std::vector<Xor> found = XorFinder(database).run();
  database.ledger.count("xors.found", found.size());
  return found;
}

}  // namespace adssec::preprocessing
