#include "preprocess/cardinality.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "preprocess/at_most_one.hpp"
#include "preprocess/crowds.hpp"

namespace adssec::preprocessing {
namespace {

// Constraints that each let at most `slack` of their literals be false. A clause is one too.
struct Cardinalities {
  struct Entry {
    uint32_t start, size, slack;
  };

  void add(Literals members, size_t slack) {
    entries.push_back({uint32_t(literals.size()), uint32_t(members.size), uint32_t(slack)});
    literals.insert(literals.end(), members.begin(), members.end());
  }
  Literals members(uint32_t index) const {
    return {&literals[entries[index].start], entries[index].size};
  }

  std::vector<Entry> entries;
  std::vector<Lit> literals;
};

// Grows a clause of k literals into a set of which every k form a clause.
class SubsetGrower {
 public:
  explicit SubsetGrower(Database& database)
      : database_(database), absorbed_(database.words() / 2 + 1) {}

  Cardinalities run() {
    Cardinalities found;
    database_.for_each_clause([&](ClauseRef clause) {
      if (absorbed_[clause / 2]) return;
      const Literals literals = database_.literals(clause);
      members_.assign(literals.begin(), literals.end());
      width_ = literals.size;
      if (width_ > 2 && width_ <= kWidest && database_.may_work()) grow();
      found.add(span_of(members_), width_ - 1);
      database_.ticks += 10 + 2 * width_;
    });
    return found;
  }

 private:
  static constexpr size_t kWidest = 6, kMostMembers = 32;

  void grow() {
    const auto rarer = [&](Lit a, Lit b) { return database_.count(a) < database_.count(b); };
    std::iter_swap(members_.begin(), std::min_element(members_.begin(), members_.end(), rarer));
    if (database_.count(members_[0]) < width_) return;
    for (size_t k = 0; k < width_; k++) database_.marks[members_[k].code] = uint8_t(k + 1);
    for (Lit next; (next = newcomer()) != kTrue && members_.size() < kMostMembers;) {
      members_.push_back(next);
      database_.marks[next.code] = uint8_t(members_.size());
    }
    for (const Lit member : members_) database_.marks[member.code] = 0;
    if (members_.size() > width_) database_.ledger.count("cardinality.found");
  }

  // A literal that forms a clause with every `width_ - 1` members, or kTrue.
  Lit newcomer() {
    near_.clear();
    const Signature signature = signature_of(span_of(members_));
    for (const Lit member : members_) {
      for (const Occurrence& entry : database_.live_occurrences(member)) {
        const Signature foreign = entry.signature & ~signature;
        if (!(foreign & (foreign - 1))) inspect(entry.clause);
      }
      database_.ticks += 20 + 2 * uint64_t(database_.count(member));
      if (near_.size() < width_ - 1 || !database_.may_work()) return kTrue;
    }
    std::sort(near_.begin(), near_.end());
    near_.erase(std::unique(near_.begin(), near_.end()), near_.end());
    size_t subsets = 1;
    for (size_t k = 1; k < width_; k++) subsets = subsets * (members_.size() + 1 - k) / k;
    for (size_t k = 0; k + subsets <= near_.size(); k++) {
      if (near_[k].first == near_[k + subsets - 1].first) return near_[k].first;
    }
    return kTrue;
  }

  void inspect(ClauseRef clause) {
    database_.ticks += 15;
    if (database_.size(clause) != width_) return;
    Lit outsider = kTrue;
    uint32_t subset = 0;
    for (const Lit literal : database_.literals(clause)) {
      if (const uint8_t place = database_.marks[literal.code]) {
        subset |= 1u << (place - 1);
      } else if (std::exchange(outsider, literal) != kTrue) {
        return;
      }
    }
    if (outsider == kTrue) {
      absorbed_[clause / 2] = true;
    } else {
      near_.emplace_back(outsider, subset);
      database_.ticks += 30;
    }
  }

  Database& database_;
  // By half of a clause's reference: whether a set implies it.
  std::vector<uint8_t> absorbed_;
  std::vector<Lit> members_;
  size_t width_ = 0;
  // For each clause with one literal that is no member: that literal, and its members as bits.
  std::vector<std::pair<Lit, uint32_t>> near_;
};

// Each literal of a constraint is linked to its negation in another, and no negation is taken
// twice. The true literals of a model are then a flow: each constraint sends all that it needs,
// and takes in no more than its slack. So where there is no such flow, there is no model.
class CountingFlow {
 public:
  CountingFlow(Database& database, const Cardinalities& constraints)
      : database_(database), constraints_(constraints), nodes_(constraints.entries.size()) {}

  bool overflows() {
    if (!database_.may_work()) return false;
    list_holders();
    // Long constraints choose first, so that stray short clauses do not take their partners.
    const std::vector<uint32_t> order = sorted_by([](const auto& entry) {
      return kClasses - 1 - std::min<size_t>(entry.size, kClasses - 1);
    });
    for (const uint32_t source : order) {
      if (!database_.may_work()) return false;
      for (int64_t demand = link(source); demand > 0 && database_.may_work(); demand--) {
        if (!augment(source)) return true;
      }
    }
    return false;
  }

 private:
  static constexpr uint32_t kNone = UINT32_MAX;
  static constexpr size_t kClasses = 256, kMostHolders = 16;

  struct Link {
    uint32_t source, sink, next_into_sink;
    bool used;
  };
  struct Node {
    uint32_t first_out = 0, end_out = 0, first_in = kNone, load = 0, overlap = 0;
    // For the search: when it came here as a source and as a sink, and by which links.
    uint32_t source_visit = 0, sink_visit = 0, freed_link = kNone, entering_link = kNone;
  };

  template <class Class>
  std::vector<uint32_t> sorted_by(Class class_of) const {
    std::vector<uint32_t> starts(kClasses + 1), order(nodes_.size());
    for (const auto& entry : constraints_.entries) starts[class_of(entry) + 1]++;
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (uint32_t k = 0; k < order.size(); k++)
      order[starts[class_of(constraints_.entries[k])]++] = k;
    return order;
  }

  // The tightest constraints come first.
  void list_holders() {
    starts_.assign(database_.marks.size() + 2, 0);
    for (const Lit literal : constraints_.literals) starts_[literal.code + 2]++;
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    holders_.resize(starts_.back());
    taken_.resize(holders_.size());
    for (const uint32_t index :
         sorted_by([](const auto& entry) { return kClasses * entry.slack / entry.size; })) {
      for (const Lit literal : constraints_.members(index))
        holders_[starts_[literal.code + 1]++] = index;
    }
    database_.ticks += 8 * holders_.size() + 30 * nodes_.size();
  }

  template <class Visit>
  void for_each_holder(Lit literal, Visit visit) {
    const uint32_t first = starts_[literal.code];
    const size_t count = std::min<size_t>(starts_[literal.code + 1] - first, kMostHolders);
    for (uint32_t at = first; at < first + count; at++) visit(at, nodes_[holders_[at]]);
    database_.ticks += 4 + 3 * count;
  }

  // A constraint over the source's own variables, such as the other half of an exactly-one,
  // always has room, so it comes last.
  uint32_t partner(Lit literal, size_t source_size) {
    uint32_t best = kNone, fallback = kNone;
    for_each_holder(~literal, [&](uint32_t at, const Node& node) {
      if (taken_[at] || best != kNone) return;
      const bool own =
          node.overlap >= std::min<size_t>(source_size, constraints_.entries[holders_[at]].size);
      uint32_t& choice = own ? fallback : best;
      choice = std::min(choice, at);
    });
    return best != kNone ? best : fallback;
  }

  // Returns how many true literals the source must send. One with no partner is true for free.
  int64_t link(uint32_t source) {
    const Literals members = constraints_.members(source);
    int64_t demand = int64_t(members.size) - constraints_.entries[source].slack;
    for (const Lit literal : members)
      for_each_holder(~literal, [](uint32_t, Node& node) { node.overlap++; });
    chosen_.clear();
    for (const Lit literal : members) {
      if (database_.value(literal) < 0) continue;
      const uint32_t at = partner(literal, members.size);
      if (at != kNone) chosen_.push_back(at);
      demand -= at == kNone;
    }
    for (const Lit literal : members)
      for_each_holder(~literal, [](uint32_t, Node& node) { node.overlap = 0; });
    if (demand <= 0) return 0;
    nodes_[source].first_out = uint32_t(links_.size());
    for (const uint32_t at : chosen_) {
      taken_[at] = true;
      const uint32_t sink = holders_[at];
      links_.push_back(
          {source, sink, std::exchange(nodes_[sink].first_in, uint32_t(links_.size())), false});
    }
    nodes_[source].end_out = uint32_t(links_.size());
    return demand;
  }

  // Sends one more, by a shortest path on which other sources make way.
  bool augment(uint32_t root) {
    nodes_[root].source_visit = ++visit_;
    nodes_[root].freed_link = kNone;
    queue_.assign(1, root);
    for (size_t k = 0; k < queue_.size(); k++) {
      const Node& source = nodes_[queue_[k]];
      for (uint32_t out = source.first_out; out < source.end_out; out++) {
        database_.ticks += 8;
        Node& sink = nodes_[links_[out].sink];
        if (links_[out].used || std::exchange(sink.sink_visit, visit_) == visit_) continue;
        sink.entering_link = out;
        if (sink.load < constraints_.entries[links_[out].sink].slack) {
          sink.load++;
          reroute(out);
          return true;
        }
        enqueue_senders(sink);
      }
    }
    return false;
  }

  void enqueue_senders(const Node& sink) {
    for (uint32_t in = sink.first_in; in != kNone; in = links_[in].next_into_sink) {
      database_.ticks += 5;
      Node& sender = nodes_[links_[in].source];
      if (!links_[in].used || std::exchange(sender.source_visit, visit_) == visit_) continue;
      sender.freed_link = in;
      queue_.push_back(links_[in].source);
    }
  }

  void reroute(uint32_t last) {
    while (true) {
      links_[last].used = true;
      const uint32_t freed = nodes_[links_[last].source].freed_link;
      if (freed == kNone) return;
      links_[freed].used = false;
      last = nodes_[links_[freed].sink].entering_link;
    }
  }

  Database& database_;
  const Cardinalities& constraints_;
  std::vector<Node> nodes_;
  std::vector<Link> links_;
  // A literal's constraints are holders_[starts_[code]] up to the next code's start.
  std::vector<uint32_t> starts_, holders_;
  std::vector<uint8_t> taken_;
  std::vector<uint32_t> chosen_, queue_;
  uint32_t visit_ = 0;
};

bool overflows_with(Database& database, Cardinalities constraints, const Clauses& at_most_ones) {
  std::vector<Lit> negated;
  for (const Literals clique : at_most_ones) {
    negated.clear();
    for (const Lit literal : clique) negated.push_back(~literal);
    constraints.add(span_of(negated), 1);
  }
  database.ticks += constraints.literals.size();
  // With no more than clauses, the search counts as well as a flow does.
  const bool counts = std::any_of(constraints.entries.begin(), constraints.entries.end(),
                                  [](const auto& entry) { return entry.slack + 1 < entry.size; });
  return counts && constraints.literals.size() < UINT32_MAX &&
         CountingFlow(database, constraints).overflows();
}

}  // namespace

void refute_by_counting(Database& database, uint64_t budget) {
  database.allow(budget / 4);
  if (!database.may_work()) return;
  database.connect();
  const Cardinalities constraints = SubsetGrower(database).run();
  for (const bool nested : {false, true}) {
    database.allow(budget / 4);
    const Clauses at_most_ones =
        nested ? find_nested_at_most_ones(database) : find_at_most_ones(database);
    if (nested && at_most_ones.words.empty()) return;
    database.allow(budget / 2);
    if (!overflows_with(database, constraints, at_most_ones)) continue;
    database.ledger.count(nested ? "cardinality.nested_refutations" : "cardinality.refutations");
    return database.ledger.refute();
  }
}

void refute_by_cliques(Database& database, uint64_t budget) {
  database.allow(budget);
  const auto overflows = [&](const Crowd& crowd) {
    Cardinalities constraints;
    for (const Literals domain : crowd.domains) constraints.add(domain, domain.size - 1);
    database.ticks += database.marks.size();
    return overflows_with(database, std::move(constraints), crowd.at_most_ones);
  };
  if (!database.may_work() || !any_crowd(database, overflows)) return;
  database.ledger.count("cliques.refutations");
  database.ledger.refute();
}

}  // namespace adssec::preprocessing
