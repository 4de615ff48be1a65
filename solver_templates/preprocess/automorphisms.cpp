#include "preprocess/automorphisms.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "preprocess/union_find.hpp"

namespace adssec::preprocessing {
namespace {

// Completes a pair of partitions to an automorphism, which maps each left cell to the right one.
class Matcher {
 public:
  Matcher(Database& database, const FormulaGraph& graph, Partition& left, Partition& right)
      : database_(database),
        graph_(graph),
        left_(left),
        right_(right),
        is_moved_(graph.vertices()),
        adjacent_(graph.vertices()),
        places_(graph.vertices()) {}

  // The left partition has singled out one vertex more than the right, which takes `image` for it.
  // Both end as they began.
  std::optional<Permutation> match(Vertex image) {
    const size_t left_splits = left_.splits().size(), right_splits = right_.splits().size();
    choices_.assign(1, {image, right_splits, 0, 0, {}, true});
    std::optional<Permutation> found;
    for (int failures = 0; !found && failures < kMostFailures && database_.may_work();) {
      if (follow(choices_.back())) {
        if (choices_.size() <= kGuessDepth) found = guess();
        if (!found && choose()) continue;
        if (!found) found = read_off();
      }
      if (!found && !backtrack()) break;
      failures++;
    }
    left_.undo(left_splits);
    right_.undo(right_splits);
    forget_moved(0);
    return found;
  }

 private:
  static constexpr int kMostFailures = 200;
  static constexpr size_t kMostLooks = 64, kGuessDepth = 2;

  using Label = std::pair<uint64_t, Vertex>;

  struct Choice {
    Vertex image;
    // How things stood before it.
    size_t splits, moved, settled;
    std::vector<Vertex> other_images;
    bool listed;
  };

  bool follow(const Choice& choice) {
    if (!right_.single_out(choice.image, &left_)) return false;
    for (size_t k = choice.splits; k < right_.splits().size(); k++) {
      const Partition::Cell cell = right_.splits()[k].cell;
      for (const Partition* side : {&left_, &right_}) {
        for (const Vertex vertex : side->members(cell)) {
          if (left_.cell(vertex) != right_.cell(vertex)) note_moved(vertex);
        }
      }
      database_.ticks += 6 + 3 * uint64_t(left_.size(cell));
    }
    return true;
  }

  // Singles out one more vertex on the left. Returns false if every moved one has its image.
  bool choose() {
    size_t settled = choices_.back().settled;
    while (settled < moved_.size() && left_.alone(moved_[settled])) settled++;
    if (settled == moved_.size()) return false;
    const auto [vertex, image] = sparse_guess(settled);
    choices_.push_back({image, left_.splits().size(), moved_.size(), settled, {}, false});
    left_.single_out(vertex);
    return true;
  }

  // It tries to close a cycle, and then to fix a vertex near a moved one. So it finds the swap of
  // two rows, and not that swap with the columns mixed.
  std::pair<Vertex, Vertex> sparse_guess(size_t settled) {
    const size_t end = std::min(moved_.size(), settled + kMostLooks);
    database_.ticks += 40 + 3 * (end - settled);
    for (size_t k = settled; k < end; k++) {
      const Vertex vertex = moved_[k];
      if (left_.alone(vertex)) continue;
      Vertex origin = vertex;
      for (; right_.alone(origin); database_.ticks += 4) origin = left_.at(right_.cell(origin));
      if (origin != vertex && right_.cell(origin) == left_.cell(vertex)) return {vertex, origin};
    }
    const Vertex vertex = moved_[settled];
    const Partition::Cell cell = left_.cell(vertex);
    for (const Vertex centre : {vertex, vertex < graph_.literals() ? vertex ^ 1 : vertex}) {
      for (const Vertex near : graph_.neighbours(centre)) {
        database_.ticks += 3;
        if (!is_moved_[near] && !left_.alone(near) && tells_apart(near, centre))
          return {near, near};
      }
    }
    // A moved vertex is the likelier image.
    for (size_t k = settled; k < moved_.size(); k++, database_.ticks += 2) {
      if (right_.cell(moved_[k]) == cell) return {vertex, moved_[k]};
    }
    return {vertex, right_.at(cell)};
  }

  // Whether singling out `near` would split the cell of its neighbour `centre`.
  bool tells_apart(Vertex near, Vertex centre) {
    const Span<const Vertex> around = graph_.neighbours(near);
    const auto alike = [&](Vertex other) { return left_.cell(other) == left_.cell(centre); };
    database_.ticks += around.size;
    return size_t(std::count_if(around.begin(), around.end(), alike)) <
           left_.size(left_.cell(centre));
  }

  // Moves on to the next image of the last choice that has one.
  bool backtrack() {
    for (; choices_.size() > 1; choices_.pop_back()) {
      Choice& choice = choices_.back();
      right_.undo(choice.splits);
      forget_moved(choice.moved);
      if (!std::exchange(choice.listed, true)) {
        for (const Vertex other : right_.members(right_.cell(choice.image))) {
          if (choice.other_images.size() == kMostFailures) break;
          if (other != choice.image) choice.other_images.push_back(other);
        }
        database_.ticks += 30 + 2 * choice.other_images.size();
      }
      if (!choice.other_images.empty()) {
        choice.image = choice.other_images.back();
        choice.other_images.pop_back();
        database_.ledger.count("symmetry.backtracks");
        return true;
      }
      left_.undo(choice.splits);
    }
    return false;
  }

  void note_moved(Vertex vertex) {
    if (std::exchange(is_moved_[vertex], true)) return;
    places_[vertex] = uint32_t(moved_.size());
    moved_.push_back(vertex);
  }

  void forget_moved(size_t kept) {
    for (; moved_.size() > kept; moved_.pop_back()) is_moved_[moved_.back()] = false;
  }

  std::optional<Permutation> read_off() {
    images_.clear();
    for (const Vertex vertex : moved_) images_.push_back(right_.at(left_.cell(vertex)));
    return checked();
  }

  // If all other vertices stay, a moved one is often known by its neighbours among them. That
  // saves singling those out one by one, which would cost as much as the whole graph.
  std::optional<Permutation> guess() {
    // A clause of two literals that swap can move within its cell.
    const size_t known = moved_.size();
    for (size_t k = 0; k < known; k++) {
      if (moved_[k] >= graph_.literals()) continue;
      for (const Vertex other : graph_.neighbours(moved_[k])) {
        if (other >= graph_.literals()) note_moved(other);
      }
      database_.ticks += graph_.neighbours(moved_[k]).size;
    }
    std::optional<Permutation> found = match_labels();
    forget_moved(known);
    return found;
  }

  std::optional<Permutation> match_labels() {
    const std::vector<Label> from = labels(left_), to = labels(right_);
    images_.resize(moved_.size());
    for (size_t k = 0; k < from.size(); k++) {
      const Vertex vertex = from[k].second, image = to[k].second;
      if (from[k].first != to[k].first || left_.cell(vertex) != right_.cell(image)) return {};
      images_[places_[vertex]] = image;
    }
    return checked();
  }

  static uint64_t scrambled(uint64_t value) {
    value = (value ^ value >> 31) * 0x9e3779b97f4a7c15ULL;
    return (value ^ value >> 29) * 0x9e3779b97f4a7c15ULL;
  }

  // For each moved vertex a hash of its cell and its surroundings, in ascending order.
  std::vector<Label> labels(const Partition& side) {
    std::vector<Label> all;
    for (const Vertex vertex : moved_)
      all.emplace_back(scrambled(~uint64_t(side.cell(vertex))), vertex);
    const auto label = [&](Vertex x) {
      return is_moved_[x] ? all[places_[x]].first : scrambled(x);
    };
    std::vector<uint64_t> sums(all.size());
    // From a clause's fixed literals to its moved ones, to their negations, and to their clauses.
    for (int round = 0; round < 4; round++) {
      for (size_t k = 0; k < all.size(); k++) {
        const Vertex vertex = moved_[k];
        sums[k] = 3 * all[k].first + (vertex < graph_.literals() ? 5 * label(vertex ^ 1) : 0);
        for (const Vertex neighbour : graph_.neighbours(vertex)) sums[k] += label(neighbour);
        database_.ticks += 10 + 3 * graph_.neighbours(vertex).size;
      }
      for (size_t k = 0; k < all.size(); k++) all[k].first = scrambled(sums[k]);
    }
    std::sort(all.begin(), all.end());
    database_.ticks += 80 * all.size();
    return all;
  }

  Vertex image(Vertex vertex) const {
    return is_moved_[vertex] ? images_[places_[vertex]] : vertex;
  }

  // The map is a bijection, so it is a symmetry if it takes each edge to an edge.
  bool preserves_clauses() {
    for (const Vertex vertex : moved_) {
      const Span<const Vertex> from = graph_.neighbours(vertex),
                               to = graph_.neighbours(image(vertex));
      if (vertex < graph_.literals() && image(vertex ^ 1) != (image(vertex) ^ 1)) return false;
      for (const Vertex other : to) adjacent_[other] = true;
      const bool kept =
          std::all_of(from.begin(), from.end(), [&](Vertex x) { return adjacent_[image(x)]; });
      for (const Vertex other : to) adjacent_[other] = false;
      database_.ticks += 15 + 4 * from.size;
      if (!kept) return false;
    }
    return true;
  }

  std::optional<Permutation> checked() {
    if (!preserves_clauses()) return {};
    std::vector<Permutation::Move> moves;
    for (const Vertex vertex : moved_) {
      if (vertex < graph_.literals() && Lit{vertex}.positive())
        moves.push_back({{vertex}, {image(vertex)}});
    }
    database_.ticks += 40 * moves.size();
    return Permutation(std::move(moves));
  }

  Database& database_;
  const FormulaGraph& graph_;
  Partition &left_, &right_;
  std::vector<Choice> choices_;
  // The vertices whose cell differs between the sides, and their images in the map at hand.
  std::vector<Vertex> moved_, images_;
  std::vector<uint8_t> is_moved_, adjacent_;
  // By moved vertex: its place in those.
  std::vector<uint32_t> places_;
};

class GroupSearch {
 public:
  GroupSearch(Database& database, const FormulaGraph& graph, Partition& partition,
              uint64_t patience)
      : database_(database),
        left_(partition),
        right_(partition),
        matcher_(database, graph, left_, right_),
        orbits_(graph.literals()),
        refused_by_(graph.literals(), kTrue),
        patience_(patience) {
    database.ticks += 15 * uint64_t(graph.vertices());
  }

  // `next` is the following point. If it is alike, one generator often completes the orbit.
  Stabiliser climb(const Base::Point& point, Lit next) {
    found_ = {};
    point_ = point.literal;
    right_.undo(point.splits);
    const Partition::Cell cell = right_.cell(point_.code);
    for (const Lit literal : point.clause) {
      if (!reach(literal)) break;
    }
    if (right_.cell(next.code) == cell) reach(next);
    if (wasted_ < patience_ && orbits_.size(point_.code) < right_.size(cell)) {
      // A copy, since each search reorders the cell.
      const std::vector<Vertex> alike(right_.members(cell).begin(), right_.members(cell).end());
      for (size_t k = 0; k < alike.size() && wasted_ < patience_; k++) reach({alike[k]});
    }
    const auto reached = [&](Lit x) { return in_orbit(x); };
    found_.covers_clause =
        !point.clause.empty() && std::all_of(point.clause.begin(), point.clause.end(), reached);
    for (uint32_t k = 0; k < std::min(right_.size(cell), kMostListed); k++) {
      const Lit other{right_.at(cell + k)};
      if (other != point_ && in_orbit(other)) found_.orbit.push_back(other);
    }
    left_.undo(point.splits);
    return std::move(found_);
  }

 private:
  static constexpr uint32_t kMostListed = 50;

  bool in_orbit(Lit literal) {
    database_.ticks += 6;
    return orbits_.find(literal.code) == orbits_.find(point_.code);
  }

  bool reach(Lit literal) {
    if (in_orbit(literal)) return true;
    Lit& refuser = refused_by_[orbits_.find(literal.code)];
    if (refuser == point_ || !database_.may_work()) return false;
    const uint64_t start = database_.ticks;
    std::optional<Permutation> generator = matcher_.match(literal.code);
    if (!generator) {
      refuser = point_;
      wasted_ += database_.ticks - start;
      return false;
    }
    for (const auto& [from, to] : generator->moves()) {
      orbits_.join(from.code, to.code);
      orbits_.join((~from).code, (~to).code);
    }
    found_.generators.push_back(std::move(*generator));
    database_.ledger.count("symmetry.generators");
    return true;
  }

  Database& database_;
  Partition& left_;
  Partition right_;
  Matcher matcher_;
  UnionFind orbits_;
  // By orbit: the last point that could not be taken there.
  std::vector<Lit> refused_by_;
  const uint64_t patience_;
  uint64_t wasted_ = 0;
  Lit point_ = kTrue;
  Stabiliser found_;
};

}  // namespace

std::vector<Stabiliser> find_automorphisms(Database& database, const FormulaGraph& graph,
                                           Partition& partition, const Base& base,
                                           uint64_t patience) {
  std::vector<Stabiliser> chain(base.points.size());
  GroupSearch search(database, graph, partition, patience);
  for (size_t k = chain.size(); k-- > 0 && database.may_work();) {
    chain[k] =
        search.climb(base.points[k], k + 1 < chain.size() ? base.points[k + 1].literal : kTrue);
  }
  return chain;
}

}  // namespace adssec::preprocessing
