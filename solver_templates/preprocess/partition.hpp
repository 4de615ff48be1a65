// The formula as a graph, and colour refinement on it.
#pragma once

#include <vector>

#include "preprocess/database.hpp"

namespace adssec::preprocessing {

// A literal's code, or a higher number for a clause.
using Vertex = uint32_t;

// A binary clause is an edge between its literals, and a longer one is a vertex next to each.
// A literal and its negation are joined by an edge of another kind, which is not stored.
class FormulaGraph {
 public:
  explicit FormulaGraph(Database& database);

  Vertex vertices() const { return Vertex(starts_.size() - 2); }
  Vertex literals() const { return literals_; }
  Span<const Vertex> neighbours(Vertex vertex) const {
    return {ends_.data() + starts_[vertex], starts_[vertex + 1] - starts_[vertex]};
  }

 private:
  Vertex literals_;
  std::vector<uint32_t> starts_;
  std::vector<Vertex> ends_;
};

// An ordered partition of the vertices. How it splits does not depend on their names, so an
// automorphism that maps one's singled-out vertices to another's maps cell to cell.
class Partition {
 public:
  // A cell is named by the place of its first vertex.
  using Cell = uint32_t;
  struct Split {
    Cell cell, parent;
    uint32_t count;
  };

  // Literals, clauses, and a cell of its own for each literal of an unused variable.
  Partition(Database& database, const FormulaGraph& graph);

  Cell cell(Vertex vertex) const { return cells_[vertex]; }
  uint32_t size(Cell cell) const { return sizes_[cell]; }
  bool alone(Vertex vertex) const { return size(cell(vertex)) == 1; }
  Vertex at(uint32_t place) const { return order_[place]; }
  Span<const Vertex> members(Cell cell) const { return {&order_[cell], sizes_[cell]}; }
  // Whether every literal is alone.
  bool discrete() const;

  // Splits cells until a cell's vertices have equally many neighbours in each cell. Returns false
  // if the allowance ends, or the splits are not those of `model`.
  bool refine(const Partition* model = nullptr);
  // Gives a vertex that is not alone a cell of its own, and refines.
  bool single_out(Vertex vertex, const Partition* model = nullptr);

  const std::vector<Split>& splits() const { return splits_; }
  // Back to when there were this many, which must have been between two refinements.
  void undo(size_t splits);

 private:
  void move(Vertex vertex, uint32_t place);
  void enqueue(Cell cell);
  void count_neighbours(Cell splitter);
  void split(Cell cell);
  void split_off(Cell parent, Cell cell, uint32_t size, uint32_t count);

  Database& database_;
  const FormulaGraph& graph_;
  std::vector<Vertex> order_;
  // By vertex.
  std::vector<uint32_t> places_, cells_, counts_;
  // By cell.
  std::vector<uint32_t> sizes_, hits_;
  std::vector<uint8_t> queued_;
  std::vector<Cell> queue_, hit_cells_;
  std::vector<Vertex> hit_vertices_;
  std::vector<Split> splits_;
};

}  // namespace adssec::preprocessing
