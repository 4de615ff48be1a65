#include "preprocess/database.hpp"

#include <algorithm>
#include <cassert>
#include <stdexcept>
#include <utility>

namespace adssec::preprocessing {
namespace {

// Clauses and lists are addressed with 32 bits, and a header has 31 for the size.
void check_fits(size_t used, size_t added) {
  if (added >= (1u << 31) || used + added > UINT32_MAX) {
    throw std::runtime_error("the formula has too many literals to preprocess");
  }
}

}  // namespace

Database::Database(Ledger& ledger, size_t expected_words)
    : ledger(ledger),
      ticks(ledger.work.simplifier_ticks),
      marks(2 * (size_t(ledger.variables()) + 1)),
      values_(marks.size()) {
  reserve_large(arena_, expected_words);
}

Var Database::add_variable() {
  assert(connected() && ledger.can_invent());
  const Var variable = ledger.invent();
  const size_t size = size_t(variable) + 1;
  marks.resize(2 * size);
  values_.resize(2 * size);
  lists_.resize(2 * size);
  touched.resize(size);
  extended.resize(size);
  return variable;
}

void Database::insert(Literals literals) {
  assert(std::all_of(literals.begin(), literals.end(), [&](Lit literal) {
    return literal.var() <= variables() && ledger.state(literal.var()) <= State::frozen;
  }));
  if (literals.size == 0) return ledger.refute();
  if (literals.size == 1) return assign(literals[0]);
  check_fits(arena_.size(), literals.size + 1);
  const auto clause = static_cast<ClauseRef>(arena_.size());
  arena_.push_back({static_cast<uint32_t>(literals.size) << kFlagBits});
  for (const Lit literal : literals) arena_.push_back(literal);
  while (removed_.size() <= arena_.size() / 128) removed_.push_back(0);
  clauses_++;
  if (!connected()) return;

  const Signature signature = signature_of(literals);
  for (const Lit literal : literals) {
    List& list = lists_[literal.code];
    if (list.size == list.capacity) make_room(list);
    pool_[list.start + list.size++] = {clause, signature};
    list.live++;
    extended[literal.var()] = true;
  }
  fresh_clauses.push_back(clause);
  ticks += 10 + 8 * literals.size;
}

void Database::remove(ClauseRef clause) {
  assert(!removed(clause));
  const Literals gone = literals(clause);
  ledger.deleted(gone);
  removed_[clause / 128] |= uint64_t{1} << (clause / 2 % 64);
  clauses_--;
  garbage_words_ += gone.size + 1;
  if (!connected()) return;
  for (const Lit literal : gone) {
    lists_[literal.code].live--;
    touched[literal.var()] = true;
  }
  ticks += 5 + 3 * gone.size;
}

void Database::strengthen(ClauseRef clause, Lit dropped) {
  kept_.clear();
  for (const Lit literal : literals(clause)) {
    if (literal != dropped) kept_.push_back(literal);
  }
  assert(connected() && !removed(clause) && kept_.size() + 1 == size(clause));
  if (kept_.size() == 1) {
    assign(kept_[0]);
    return remove(clause);
  }
  List& list = lists_[dropped.code];
  Occurrence* const first = &pool_[list.start];
  Occurrence* entry = first;
  while (entry->clause != clause) entry++;
  *entry = first[--list.size];
  list.live--;
  touched[dropped.var()] = true;
  ticks += 40 + static_cast<uint64_t>(entry - first);
  replace_literals(clause, span_of(kept_));
}

bool Database::drop_repeats(std::vector<Lit>& clause) {
  uint8_t* const seen = marks.data();
  size_t kept = 0;
  bool tautology = false;
  for (const Lit literal : clause) {
    tautology |= seen[(~literal).code] != 0;
    if (!std::exchange(seen[literal.code], 1)) clause[kept++] = literal;
  }
  clause.resize(kept);
  for (const Lit literal : clause) seen[literal.code] = 0;
  return !tautology;
}

void Database::replace_literals(ClauseRef clause, Literals kept) {
  const uint32_t old_size = size(clause);
  assert(2 <= kept.size && kept.size <= old_size);
  ledger.added(kept);
  ledger.deleted(literals(clause));
  Lit* const first = &arena_[clause + 1];
  std::fill(std::copy(kept.begin(), kept.end(), first), first + old_size, Lit{0});
  arena_[clause].code = static_cast<uint32_t>(kept.size) << kFlagBits;
  garbage_words_ += old_size - kept.size;
  ticks += 10 + 3 * uint64_t{old_size};
  if (!connected()) return;
  for (const Lit literal : kept) touched[literal.var()] = true;
  fresh_clauses.push_back(clause);
}

void Database::connect() {
  if (!connected()) {
    touched.assign(size_t(variables()) + 1, true);
    extended.assign(size_t(variables()) + 1, true);
    reserve_large(lists_, values_.size());
    lists_.resize(values_.size());
    for_each_clause([&](ClauseRef clause) {
      for (const Lit literal : literals(clause)) lists_[literal.code].live++;
    });
  }
  size_t used = 0;
  for (List& list : lists_) {
    // A little slack saves most lists a move when the first resolvents arrive.
    list.capacity = list.live == 0 ? 0 : list.live + 2;
    check_fits(used, list.capacity);
    list.start = static_cast<uint32_t>(used);
    list.size = 0;
    used += list.capacity;
  }
  if (pool_.empty()) reserve_large(pool_, 4 * used);
  pool_.resize(used);
  for_each_clause([&](ClauseRef clause) {
    const Signature signature = signature_of(literals(clause));
    for (const Lit literal : literals(clause)) {
      List& list = lists_[literal.code];
      pool_[list.start + list.size++] = {clause, signature};
    }
  });
  ticks += 4 * lists_.size() + 8 * arena_.size();
}

void Database::disconnect() {
  lists_ = std::vector<List>();
  pool_ = std::vector<Occurrence>();
}

void Database::collect_garbage() {
  if (2 * garbage_words_ <= arena_.size() || !fresh_clauses.empty()) return;
  size_t used = 0;
  for_each_clause([&](ClauseRef clause) {
    const size_t end = size_t{clause} + 1 + size(clause);
    for (size_t at = clause; at < end; at++) arena_[used++] = arena_[at];
  });
  ticks += 2 * arena_.size();
  arena_.resize(used);
  std::fill(removed_.begin(), removed_.end(), 0);
  garbage_words_ = 0;
  connect();
}

void Database::flush(List& list) {
  Occurrence* const first = pool_.data() + list.start;
  uint32_t kept = 0;
  for (uint32_t k = 0; k < list.size; k++) {
    const Occurrence entry = first[k];
    first[kept] = entry;
    kept += !removed(entry.clause);
  }
  ticks += 5 + 3 * uint64_t{list.size};
  assert(kept == list.live);
  list.size = kept;
}

void Database::make_room(List& list) {
  // Flushing only when it frees a fixed share keeps insertion amortised constant.
  if (list.size - list.live > list.size / 4) return flush(list);
  const size_t start = pool_.size();
  list.capacity = 2 * list.capacity + 2;
  check_fits(start, list.capacity);
  pool_.resize(start + list.capacity);
  std::copy_n(pool_.data() + list.start, list.size, pool_.data() + start);
  list.start = static_cast<uint32_t>(start);
  ticks += 20 + 3 * uint64_t{list.capacity};
}

void Database::poll() {
  constexpr uint64_t kTicksBetweenPolls = 1000000;
  next_poll_ = ticks + kTicksBetweenPolls;
  stopped_ = stopped_ || ledger.interrupted();
}

}  // namespace adssec::preprocessing
