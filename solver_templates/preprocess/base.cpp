#include "preprocess/base.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace adssec::preprocessing {
namespace {

class BaseChooser {
 public:
  BaseChooser(Database& database, const FormulaGraph& graph, Partition& partition)
      : database_(database),
        graph_(graph),
        partition_(partition),
        is_true_(graph.literals()),
        exclusions_(graph.literals()) {
    for (Vertex literal = 0; literal < graph.literals(); literal++) {
      for (const Vertex other : graph.neighbours(literal ^ 1))
        exclusions_[literal] += other < graph.literals();
      database.ticks += 4 + graph.neighbours(literal ^ 1).size;
    }
  }

  Base run(uint64_t scanning) {
    for (Vertex clause = graph_.literals(); clause < graph_.vertices(); clause++)
      open_.push_back(clause);
    for (uint64_t spent = 0; spent < scanning && database_.may_work();) {
      const uint64_t start = database_.ticks;
      std::vector<Lit> clause = best_uniform_clause();
      spent += database_.ticks - start;
      if (clause.empty()) break;
      const Lit literal = clause[0];
      add_point(literal, std::move(clause));
      if (!assume(literal)) break;
    }
    for (const Class& each : ranked_classes()) exhaust(each);
    return std::move(base_);
  }

 private:
  // A range of the partition that was one cell.
  struct Class {
    uint32_t start, end;
  };

  void add_point(Lit literal, std::vector<Lit> clause) {
    base_.points.push_back({literal, partition_.splits().size(), std::move(clause)});
    partition_.single_out(literal.code);
  }

  bool is_false(Vertex literal) const { return is_true_[literal ^ 1]; }

  // Puts the literals that are not false into `alive_`. Returns false if one is true.
  bool read(Vertex clause) {
    alive_.clear();
    database_.ticks += 8 + 2 * graph_.neighbours(clause).size;
    for (const Vertex literal : graph_.neighbours(clause)) {
      if (is_true_[literal]) return false;
      if (!is_false(literal)) alive_.push_back({literal});
    }
    return true;
  }

  // If a clause's open literals are all symmetric, any one of them may be made true. Doing so
  // again and again places the pigeons, or colours a clique. First comes the clause with the
  // fewest like it, which uses up the least symmetry. Next is the one that bears on the most
  // others, which makes the clique large.
  std::vector<Lit> best_uniform_clause() {
    std::vector<std::pair<Vertex, Lit>> uniform;
    std::vector<Lit> marked;
    size_t kept = 0;
    for (const Vertex clause : open_) {
      if (!read(clause)) continue;
      const Lit first = alive_[0];
      const auto alike = [&](Lit x) {
        return partition_.cell(x.code) == partition_.cell(first.code);
      };
      const auto settled = [&](Lit x) {
        return partition_.alone(x.code) || exclusions_[x.code] == 0;
      };
      if (std::all_of(alive_.begin(), alive_.end(), settled)) continue;
      open_[kept++] = clause;
      if (!std::all_of(alive_.begin(), alive_.end(), alike)) continue;
      uniform.emplace_back(clause, first);
      marked.insert(marked.end(), alive_.begin(), alive_.end());
    }
    open_.resize(kept);
    if (uniform.empty()) return {};

    for (const Lit literal : marked) database_.marks[(~literal).code] = 1;
    std::tuple<int64_t, size_t, uint32_t, Vertex> best{INT64_MIN, 0, 0, 0};
    for (const auto& [clause, literal] : uniform) {
      size_t reach = 0;
      for (const Vertex other : graph_.neighbours((~literal).code)) {
        reach += other < graph_.literals() && database_.marks[other];
      }
      database_.ticks += 20 + 2 * graph_.neighbours((~literal).code).size;
      const int64_t alike = partition_.size(partition_.cell(clause));
      best = std::max(best, {-alike, reach, exclusions_[literal.code], clause});
    }
    for (const Lit literal : marked) database_.marks[(~literal).code] = 0;
    read(std::get<3>(best));
    return alive_;
  }

  // Unit propagation, which only guides the choice. Returns false on a conflict.
  bool assume(Lit literal) {
    std::vector<Vertex> pending{literal.code};
    is_true_[literal.code] = true;
    while (!pending.empty() && database_.may_work()) {
      const Vertex falsified = pending.back() ^ 1;
      pending.pop_back();
      for (Vertex implied : graph_.neighbours(falsified)) {
        database_.ticks += 3;
        if (implied >= graph_.literals()) {
          if (!read(implied) || alive_.size() > 1) continue;
          if (alive_.empty()) return false;
          implied = alive_[0].code;
        }
        if (is_false(implied)) return false;
        if (!std::exchange(is_true_[implied], true)) pending.push_back(implied);
      }
    }
    return true;
  }

  // The most constrained come first: those in a short open clause, and then those in many.
  std::vector<Class> ranked_classes() {
    std::vector<uint32_t> shortest(graph_.literals(), UINT32_MAX - 1);
    for (Vertex clause = graph_.literals(); clause < graph_.vertices(); clause++) {
      if (!read(clause)) continue;
      for (const Lit x : alive_)
        shortest[x.code] = std::min(shortest[x.code], uint32_t(alive_.size()));
    }
    const auto leads = [&](Lit x) {
      return std::pair(exclusions_[x.code], partition_.cell(x.code)) >=
             std::pair(exclusions_[(~x).code], partition_.cell((~x).code));
    };
    for (Var variable = 0; variable <= database_.variables(); variable++) {
      base_.preferred.push_back(Lit::of(variable, leads(Lit::of(variable, true))));
    }
    std::vector<std::tuple<uint32_t, int64_t, Partition::Cell>> ranking;
    for (Partition::Cell cell = 0; cell < graph_.literals(); cell += partition_.size(cell)) {
      const Lit x{partition_.at(cell)};
      if (partition_.size(cell) == 1 || !leads(x)) continue;
      const size_t degree = graph_.neighbours(x.code).size + graph_.neighbours((~x).code).size;
      const bool assumed = is_true_[x.code] || is_false(x.code);
      ranking.emplace_back(assumed ? UINT32_MAX : shortest[x.code], -int64_t(degree), cell);
    }
    std::sort(ranking.begin(), ranking.end());
    database_.ticks += 10 * uint64_t(graph_.literals()) + 60 * ranking.size();

    std::vector<Class> classes;
    base_.classes.assign(base_.preferred.size(), UINT32_MAX);
    for (const auto& [length, degree, cell] : ranking) {
      for (const Vertex literal : partition_.members(cell))
        base_.classes[Lit{literal}.var()] = uint32_t(classes.size());
      classes.push_back({cell, cell + partition_.size(cell)});
    }
    return classes;
  }

  // Small cells first, so that in a matrix the points run along a row and not along the diagonal.
  void exhaust(Class range) {
    constexpr int kMostCells = 64;
    while (database_.may_work()) {
      while (range.start < range.end && partition_.size(range.start) == 1) range.start++;
      if (range.start == range.end) return;
      Partition::Cell smallest = range.start, cell = range.start;
      for (int seen = 0; seen < kMostCells && cell < range.end;
           seen++, cell += partition_.size(cell)) {
        if (partition_.size(cell) > 1 && partition_.size(cell) < partition_.size(smallest))
          smallest = cell;
        database_.ticks += 3;
      }
      add_point({partition_.at(smallest)}, {});
    }
  }

  Database& database_;
  const FormulaGraph& graph_;
  Partition& partition_;
  Base base_;
  // By literal: whether the points so far imply it, and how many others it rules out.
  std::vector<uint8_t> is_true_;
  std::vector<uint32_t> exclusions_;
  // The clauses that may yet become uniform.
  std::vector<Vertex> open_;
  std::vector<Lit> alive_;
};

}  // namespace

Base choose_base(Database& database, const FormulaGraph& graph, Partition& partition,
                 uint64_t scanning) {
  return BaseChooser(database, graph, partition).run(scanning);
}

}  // namespace adssec::preprocessing
