#include "preprocess/partition.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace adssec::preprocessing {

FormulaGraph::FormulaGraph(Database& database) : literals_(Vertex(database.marks.size())) {
  const auto for_each_edge = [&](auto visit) {
    Vertex next = literals_;
    database.for_each_clause([&](ClauseRef clause) {
      const Literals literals = database.literals(clause);
      if (literals.size == 2) return visit(literals[0].code, literals[1].code);
      for (const Lit literal : literals) visit(next, literal.code);
      next++;
    });
    return next;
  };
  starts_.resize(literals_ + database.clauses() + 2);
  starts_.resize(
      2 + size_t(for_each_edge([&](Vertex a, Vertex b) { starts_[a + 2]++, starts_[b + 2]++; })));
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  ends_.resize(starts_.back());
  for_each_edge([&](Vertex a, Vertex b) {
    ends_[starts_[a + 1]++] = b;
    ends_[starts_[b + 1]++] = a;
  });
  database.ticks += 2 * database.words() + 4 * ends_.size();
}

Partition::Partition(Database& database, const FormulaGraph& graph)
    : database_(database),
      graph_(graph),
      places_(graph.vertices()),
      cells_(graph.vertices()),
      counts_(graph.vertices()),
      sizes_(graph.vertices()),
      hits_(graph.vertices()),
      queued_(graph.vertices()) {
  const auto append = [&](Vertex vertex, Cell cell) {
    places_[vertex] = uint32_t(order_.size());
    order_.push_back(vertex);
    cells_[vertex] = cell;
    sizes_[cell]++;
  };
  const auto used = [&](Vertex literal) {
    return graph.neighbours(literal).size + graph.neighbours(literal ^ 1).size > 0;
  };
  for (Vertex literal = 0; literal < graph.literals(); literal++) {
    if (used(literal)) append(literal, 0);
  }
  for (Vertex literal = 0; literal < graph.literals(); literal++) {
    if (!used(literal)) append(literal, Cell(order_.size()));
  }
  for (Vertex clause = graph.literals(); clause < graph.vertices(); clause++)
    append(clause, graph.literals());
  enqueue(0);
  if (graph.vertices() > graph.literals()) enqueue(graph.literals());
  database.ticks += 20 * order_.size();
}

bool Partition::discrete() const {
  return std::all_of(sizes_.data(), sizes_.data() + graph_.literals(),
                     [](uint32_t size) { return size <= 1; });
}

bool Partition::single_out(Vertex vertex, const Partition* model) {
  const Cell parent = cell(vertex), last = parent + size(parent) - 1;
  move(vertex, last);
  split_off(parent, last, 1, 0);
  enqueue(last);
  return refine(model);
}

bool Partition::refine(const Partition* model) {
  bool going = true;
  size_t compared = splits_.size();
  for (size_t k = 0; k < queue_.size(); k++) {
    queued_[queue_[k]] = false;
    going = going && database_.may_work();
    if (!going) continue;
    count_neighbours(queue_[k]);
    std::sort(hit_cells_.begin(), hit_cells_.end());
    for (const Cell cell : hit_cells_) split(cell);
    for (const Vertex vertex : hit_vertices_) counts_[vertex] = 0;
    for (; model && going && compared < splits_.size(); compared++) {
      going = compared < model->splits_.size() &&
              model->splits_[compared].cell == splits_[compared].cell &&
              model->splits_[compared].count == splits_[compared].count;
    }
  }
  queue_.clear();
  return going && (!model || model->splits_.size() == splits_.size());
}

void Partition::undo(size_t splits) {
  for (; splits_.size() > splits; splits_.pop_back()) {
    const Split& last = splits_.back();
    for (const Vertex vertex : members(last.cell)) cells_[vertex] = last.parent;
    sizes_[last.parent] += size(last.cell);
    database_.ticks += 4 + size(last.cell);
  }
}

void Partition::move(Vertex vertex, uint32_t place) {
  const Vertex other = std::exchange(order_[place], vertex);
  order_[places_[vertex]] = other;
  places_[other] = places_[vertex];
  places_[vertex] = place;
}

void Partition::enqueue(Cell cell) {
  if (!std::exchange(queued_[cell], true)) queue_.push_back(cell);
}

// Also moves the neighbours to the end of their cells, so that the other vertices cost nothing.
void Partition::count_neighbours(Cell splitter) {
  constexpr uint32_t kNegation = 1u << 31;
  hit_vertices_.clear();
  hit_cells_.clear();
  const auto hit = [&](Vertex vertex, uint32_t weight) {
    if (counts_[vertex] == 0) hit_vertices_.push_back(vertex);
    counts_[vertex] += weight;
  };
  for (const Vertex vertex : members(splitter)) {
    for (const Vertex neighbour : graph_.neighbours(vertex)) hit(neighbour, 1);
    if (vertex < graph_.literals()) hit(vertex ^ 1, kNegation);
    database_.ticks += 8 + 2 * graph_.neighbours(vertex).size;
  }
  for (const Vertex vertex : hit_vertices_) {
    const Cell home = cell(vertex);
    if (size(home) == 1) continue;
    if (hits_[home]++ == 0) hit_cells_.push_back(home);
    move(vertex, home + size(home) - hits_[home]);
    database_.ticks += 5;
  }
  database_.ticks += 20 + 3 * hit_vertices_.size() + 25 * hit_cells_.size();
}

void Partition::split(Cell cell) {
  const uint32_t end = cell + size(cell), first = end - std::exchange(hits_[cell], 0);
  const auto fewer = [&](Vertex a, Vertex b) { return counts_[a] < counts_[b]; };
  if (!std::is_sorted(order_.data() + first, order_.data() + end, fewer)) {
    // With no ties, every standard library gives the same order.
    std::sort(order_.data() + first, order_.data() + end, [&](Vertex a, Vertex b) {
      return std::pair(counts_[a], a) < std::pair(counts_[b], b);
    });
    for (uint32_t place = first; place < end; place++) places_[order_[place]] = place;
    database_.ticks += 8 * uint64_t(end - first) * uint64_t(32 - __builtin_clz(end - first));
  }
  const size_t earlier = splits_.size();
  for (uint32_t start = first, stop; start < end; start = stop) {
    const uint32_t count = counts_[order_[start]];
    for (stop = start + 1; stop < end && counts_[order_[stop]] == count;) stop++;
    if (start != cell) split_off(cell, start, stop - start, count);
  }
  // The counts in the largest part follow from those in the others (Hopcroft 1971).
  Cell spared = cell;
  for (size_t k = earlier; k < splits_.size() && !queued_[cell]; k++) {
    if (size(splits_[k].cell) > size(spared)) spared = splits_[k].cell;
  }
  for (size_t k = earlier; k < splits_.size(); k++) {
    enqueue(splits_[k].cell == spared ? cell : splits_[k].cell);
  }
}

void Partition::split_off(Cell parent, Cell cell, uint32_t size, uint32_t count) {
  sizes_[parent] -= size;
  sizes_[cell] = size;
  for (const Vertex vertex : members(cell)) cells_[vertex] = cell;
  splits_.push_back({cell, parent, count});
  database_.ticks += 25 + size;
}

}  // namespace adssec::preprocessing
