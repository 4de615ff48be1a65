#include "preprocess/echelon.hpp"

#include <algorithm>
#include <functional>
#include <queue>
#include <utility>

namespace adssec::preprocessing {

Echelon::Echelon(Database& database, const std::vector<Xor>& xors) : database_(database) {
  for (const Xor& each : xors) rows.push_back({each.variables, each.parity});
  database.ticks += 40 * xors.size();
}

bool Echelon::eliminate(const std::vector<uint8_t>& flagged) {
  // From one entry in this many on, bits are faster, and take little more memory.
  constexpr uint64_t kDense = 100;
  list_columns();
  using Candidate = std::pair<uint64_t, Var>;
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue;
  for (Var variable = 1; variable < counts_.size(); variable++) {
    if (flagged[variable] && counts_[variable] > 0) queue.emplace(cost(variable), variable);
  }
  while (!queue.empty()) {
    if (!database_.may_work()) return false;
    const auto [promised, variable] = queue.top();
    queue.pop();
    database_.ticks += 80;
    if (counts_[variable] == 0) continue;
    if (const uint64_t now = cost(variable); now > promised + promised / 4) {
      queue.emplace(now, variable);
    } else if (now > 0 && entries_ * kDense > open_rows_ * open_columns_) {
      return finish_dense(flagged);
    } else {
      solve_sparse(variable);
      // A variable that is left in one row costs nothing any more.
      for (const Var other : rows[solved.back()].variables) {
        if (flagged[other] && counts_[other] == 1) queue.emplace(0, other);
      }
    }
  }
  return true;
}

void Echelon::note_addition(uint32_t source, uint32_t target) {
  // Far above its cost, so that the allowance bounds the memory too.
  constexpr uint64_t kTicksPerNote = 100;
  if (!database_.ledger.proving()) return;
  additions_.emplace_back(source, target);
  database_.ticks += kTicksPerNote;
}

std::vector<bool> Echelon::summands_of(uint32_t row) const {
  std::vector<bool> used(rows.size());
  used[row] = true;
  for (auto step = additions_.rbegin(); step != additions_.rend(); ++step) {
    if (used[step->second]) used[step->first].flip();
  }
  return used;
}

void Echelon::list_columns() {
  columns_.assign(size_t(database_.variables()) + 1, {});
  counts_.assign(columns_.size(), 0);
  open_rows_ = open_columns_ = entries_ = 0;
  for (uint32_t row = 0; row < rows.size(); row++) {
    if (rows[row].pivot != 0 || rows[row].variables.empty()) continue;
    open_rows_++;
    entries_ += rows[row].variables.size();
    for (const Var variable : rows[row].variables) {
      columns_[variable].push_back(row);
      open_columns_ += counts_[variable]++ == 0;
    }
  }
  database_.ticks += 5 * columns_.size() + 30 * entries_;
}

// About the entries that solving for it adds. It tidies the column, and puts the shortest row
// first.
uint64_t Echelon::cost(Var variable) {
  std::vector<uint32_t>& column = columns_[variable];
  database_.ticks += 20 + 5 * column.size();
  if (column.size() != counts_[variable]) {
    database_.ticks += 30 * column.size();
    const auto stale = [&](uint32_t row) {
      const std::vector<Var>& named = rows[row].variables;
      return rows[row].pivot != 0 || !std::binary_search(named.begin(), named.end(), variable);
    };
    column.erase(std::remove_if(column.begin(), column.end(), stale), column.end());
    std::sort(column.begin(), column.end());
    column.erase(std::unique(column.begin(), column.end()), column.end());
  }
  uint64_t longest = 0;
  for (uint32_t& row : column) {
    longest = std::max<uint64_t>(longest, rows[row].variables.size());
    if (rows[row].variables.size() < rows[column[0]].variables.size()) std::swap(row, column[0]);
  }
  // Without the longest, one row could swallow all others one by one, in quadratic time.
  return (column.size() - 1) * (4 * rows[column[0]].variables.size() + longest);
}

void Echelon::solve_sparse(Var variable) {
  const std::vector<uint32_t> column = std::exchange(columns_[variable], {});
  Row& row = rows[column[0]];
  for (size_t k = 1; k < column.size(); k++) {
    add_row(row, column[k]);
    note_addition(column[0], column[k]);
  }
  row.pivot = variable;
  solved.push_back(column[0]);
  for (const Var other : row.variables) open_columns_ -= --counts_[other] == 0;
  open_rows_--;
  entries_ -= row.variables.size();
  database_.ticks += 30 + 4 * row.variables.size();
}

void Echelon::add_row(const Row& row, uint32_t target) {
  std::vector<Var>& old = rows[target].variables;
  sum_.clear();
  auto at = old.begin();
  for (const Var variable : row.variables) {
    while (at != old.end() && *at < variable) sum_.push_back(*at++);
    if (at != old.end() && *at == variable) {
      at++;
      counts_[variable]--;
    } else {
      sum_.push_back(variable);
      columns_[variable].push_back(target);
      counts_[variable]++;
    }
  }
  sum_.insert(sum_.end(), at, old.end());
  database_.ticks += 50 + 20 * row.variables.size() + 2 * old.size();
  entries_ = entries_ + sum_.size() - old.size();
  open_rows_ -= sum_.empty();
  old = sum_;
  rows[target].parity ^= row.parity;
}

bool Echelon::finish_dense(const std::vector<uint8_t>& flagged) {
  std::vector<Var> names;
  std::vector<uint32_t> places(counts_.size()), open;
  for (Var variable = 1; variable < counts_.size(); variable++) {
    places[variable] = uint32_t(names.size());
    if (counts_[variable] > 0) names.push_back(variable);
  }
  for (uint32_t row = 0; row < rows.size(); row++) {
    if (rows[row].pivot == 0 && !rows[row].variables.empty()) open.push_back(row);
  }
  const size_t width = names.size() / 64 + 1;
  std::vector<uint64_t> bits(width * open.size());
  for (size_t k = 0; k < open.size(); k++) {
    for (const Var variable : rows[open[k]].variables) {
      bits[k * width + places[variable] / 64] |= uint64_t{1} << places[variable] % 64;
    }
  }
  database_.ticks += 2 * places.size() + 3 * entries_ + bits.size();

  size_t done = 0;
  for (size_t column = 0; column < names.size() && database_.may_work(); column++) {
    if (!flagged[names[column]]) continue;
    const auto has = [&](size_t k) { return bits[k * width + column / 64] >> column % 64 & 1; };
    database_.ticks += 4 * (open.size() - done);
    size_t first = done;
    while (first < open.size() && !has(first)) first++;
    if (first == open.size()) continue;
    uint64_t* const pivot_bits = &bits[done * width];
    if (first != done) std::swap_ranges(pivot_bits, pivot_bits + width, &bits[first * width]);
    std::swap(open[done], open[first]);
    size_t start = 0;
    while (pivot_bits[start] == 0) start++;
    for (size_t k = first + 1; k < open.size(); k++) {
      if (!has(k)) continue;
      uint64_t* const target = &bits[k * width];
      for (size_t word = start; word < width; word++) target[word] ^= pivot_bits[word];
      rows[open[k]].parity ^= rows[open[done]].parity;
      note_addition(open[done], open[k]);
      database_.ticks += 8 + (width - start) / 3;
    }
    rows[open[done]].pivot = names[column];
    solved.push_back(open[done++]);
  }
  const bool finished = database_.may_work();

  for (size_t k = 0; k < open.size(); k++) {
    std::vector<Var>& variables = rows[open[k]].variables;
    variables.clear();
    for (size_t word = 0; word < width; word++) {
      for (uint64_t rest = bits[k * width + word]; rest != 0; rest &= rest - 1) {
        variables.push_back(names[64 * word + size_t(__builtin_ctzll(rest))]);
      }
    }
    database_.ticks += 30 + 2 * width + 3 * variables.size();
  }
  database_.ledger.count("xors.dense_matrices");
  return finished;
}

}  // namespace adssec::preprocessing
