// Checks of the portfolio's parts. The argument names one; a failed assertion aborts.
#include <cassert>
#include <cmath>
#include <map>
#include <string>

#include "heuristic.hpp"
#include "parallel/portfolio.hpp"

using namespace adssec;

namespace {

bool near(double a, double b) { return std::fabs(a - b) < 1e-12; }

void learn(Port& port, size_t size, uint32_t glue = 2) {
  std::vector<Lit> clause;
  for (Var variable = 1; variable <= size; variable++) clause.push_back(Lit::of(variable, true));
  port.learnt({clause.data(), size}, glue);
}

// The sizes of the waiting clauses. Only variable 1 is active.
std::vector<size_t> drain(Port& port) {
  const double scores[] = {0, 1};
  const Var places[32] = {0, 1};
  std::vector<size_t> sizes;
  for (ForeignClause clause; port.receive(clause, {scores, places, 1});) {
    sizes.push_back(clause.literals.size());
  }
  assert(!port.has_mail());
  return sizes;
}

void rules() {
  // 8 + 8/8, 10 + 8/10, 8 - 8/8, 16 - 16/8; quality plays no part.
  assert(near(next_limit(Sharing::aimd_t, 8, 4999, 0.25), 9));
  assert(near(next_limit(Sharing::aimd_t, 10, 0, 0.25), 10.8));
  assert(near(next_limit(Sharing::aimd_t, 8, 5001, 0.25), 7));
  assert(near(next_limit(Sharing::aimd_t, 16, 9000, 0.25), 14));
  assert(next_limit(Sharing::aimd_t, 8, 5000, 0.25) == 8);
  // 8 + 25% of 8/8, and 16 - 75% of 16/8.
  assert(near(next_limit(Sharing::aimd_tq, 8, 4999, 0.25), 8.25));
  assert(near(next_limit(Sharing::aimd_tq, 16, 5001, 0.25), 14.5));
  assert(next_limit(Sharing::aimd_tq, 16, 5001, 1) == 16);
  assert(next_limit(Sharing::aimd_t, 1, 5001, 1) == 1);
  assert(next_limit(Sharing::fixed_size, 8, 0, 1) == 8);
  assert(quality(0, 0) == 1 && quality(24, 99) == 0.25);
  assert(is_active(5, 10) && !is_active(4.9, 10));
  assert(is_relevant(2, 6) && !is_relevant(2, 7));
}

void policies() {
  const std::map<std::string, std::vector<size_t>> expected{
      {"none", {}}, {"static", {1, 8}}, {"aimd-t", {1, 8}}, {"aimd-tq", {1, 8}}, {"glue", {1, 9}}};
  for (const auto& [name, sizes] : expected) {
    Exchange exchange({*sharing_named(name)}, 3, 31, nullptr);
    Port left(exchange, 0), sender(exchange, 1), right(exchange, 2);
    learn(sender, 8, 7);
    learn(sender, 9, 6);
    learn(sender, 1);
    assert(drain(left) == sizes && drain(right) == sizes && drain(sender).empty());
  }
}

// The limits on a sender of relevant clauses and on one of irrelevant ones, after two windows.
std::vector<uint32_t> limits_after(Sharing policy, size_t each) {
  Exchange exchange({policy}, 3, 31, nullptr);
  Port receiver(exchange, 0), good(exchange, 1), bad(exchange, 2);
  for (int window = 0; window < 2; window++) {
    for (size_t k = 0; k < each; k++) {
      learn(good, 3);
      learn(bad, 4);
    }
    assert(drain(receiver).size() == 2 * each);
    for (int k = 0; k < 10000; k++) learn(receiver, 30);
  }
  return {exchange.channel(1, 0).size_limit, exchange.channel(2, 0).size_limit};
}

void windows() {
  using Limits = std::vector<uint32_t>;
  // Up: 8, 9, 9.89. Down: 8, 7, 6.125. Quality holds the bad one down and the good one up.
  assert(limits_after(Sharing::aimd_t, 2000) == (Limits{9, 9}));
  assert(limits_after(Sharing::aimd_t, 3000) == (Limits{6, 6}));
  assert(limits_after(Sharing::aimd_tq, 2000) == (Limits{9, 8}));
  assert(limits_after(Sharing::aimd_tq, 3000) == (Limits{8, 6}));
  assert(limits_after(Sharing::fixed_size, 3000) == (Limits{8, 8}));
}

void overflow() {
  Exchange exchange({Sharing::fixed_size}, 2, 31, nullptr);
  Port sender(exchange, 0), receiver(exchange, 1);
  for (int k = 0; k < 20000; k++) learn(sender, 2);
  learn(sender, 1);
  const std::vector<size_t> sizes = drain(receiver);
  assert(sizes.size() < 20000 && std::count(sizes.begin(), sizes.end(), 1) == 1);
}

void wrapping() {
  ClauseQueue queue(256);
  const auto numbered = [](uint32_t k) { return std::vector<Lit>(2 + k % 7, Lit{k}); };
  std::thread writer([&] {
    for (uint32_t k = 0; k < 5000; k++) {
      const std::vector<Lit> clause = numbered(k);
      while (!queue.push({clause.data(), clause.size()}, k)) std::this_thread::yield();
    }
  });
  ForeignClause clause;
  for (uint32_t k = 0; k < 5000; k++) {
    while (!queue.pop(clause)) std::this_thread::yield();
    assert(clause.glue == k && clause.literals == numbered(k));
  }
  writer.join();
}

// The first member ends only if the second one's answer or error stops it.
void stopping() {
  const Search endless = [](const Preprocessed&, Port& port) {
    while (!port.interrupted()) std::this_thread::yield();
    return Result{Answer::unknown, {1, 2, 3, 4}, {}, {}};
  };
  const Search answering = [](const Preprocessed&, Port&) {
    return Result{Answer::satisfiable, {10, 20, 30, 40}, {}, {0, 1}};
  };
  const Search failing = [](const Preprocessed&, Port&) -> Result { throw std::bad_alloc(); };

  const Preprocessed nothing{Ledger(), {}, {}};
  Exchange first({Sharing::none}, 2, 1, nullptr), second({Sharing::none}, 2, 1, nullptr);
  const Result result = combined(run_members({endless, answering}, nothing, first), 100);
  assert(result.answer == Answer::satisfiable && result.model == (Model{0, 1}));
  assert(result.counters.decisions == 11 && result.counters.conflicts == 22);
  assert(result.counters.conflict_literals == 33 && result.counters.ticks == 144);
  try {
    run_members({endless, failing}, nothing, second);
    assert(false);
  } catch (const std::bad_alloc&) {
  }
}

// Hands the engine random clauses that a hidden assignment satisfies, whatever its trail is.
struct Feeder : Listener {
  static constexpr Var kVariables = 120;
  Random random;
  std::vector<std::vector<Lit>> given;

  explicit Feeder(int seed) : random(seed) {}

  std::vector<Lit> next(size_t size) {
    while (true) {
      std::vector<Lit> clause;
      bool satisfied = false;
      while (clause.size() < size) {
        const Lit literal = Lit::of(1 + random.below(kVariables), random.below(2));
        const auto same = [&](Lit other) { return other.var() == literal.var(); };
        if (std::any_of(clause.begin(), clause.end(), same)) continue;
        clause.push_back(literal);
        satisfied |= literal.positive() == bool(literal.var() % 2);
      }
      if (satisfied) return given.emplace_back(clause);
    }
  }

  bool has_mail() override { return true; }
  bool receive(ForeignClause& clause, ScoreView) override {
    if (random.below(8) == 0) return false;
    clause = {next(random.below(60) == 0 ? 1 : 2 + random.below(5)), 3};
    return true;
  }
};

// A clause that is badly watched is sooner or later left false by a model.
void importing() {
  size_t imported = 0;
  for (int seed = 1; seed <= 100; seed++) {
    Feeder feeder(seed);
    Ledger ledger(&feeder);
    while (ledger.variables() < Feeder::kVariables) ledger.join(ledger.variables() + 1);
    Clauses clauses;
    for (int k = 0; k < 500; k++) clauses.add(span_of(feeder.next(3)));
    Solver<Member0> solver(Member0(), std::move(ledger), clauses);
    assert(solver.solve() == Answer::satisfiable);
    const Model model = solver.model();
    const auto holds = [&](Lit literal) {
      return (model[literal.var()] > 0) == literal.positive();
    };
    for (const auto& clause : feeder.given)
      assert(std::any_of(clause.begin(), clause.end(), holds));
    imported += feeder.given.size() - 500;
  }
  assert(imported > 1000);
}

using Votes = std::vector<Vote>;

// What the first member is told, once the others have posted.
Votes advice_by(Pooling method, std::vector<Votes> votes) {
  Pool pool(method, votes.size(), Var(votes[0].size() - 1));
  for (size_t member = votes.size(); member-- > 0;) pool.trade(member, votes[member]);
  for (Vote& vote : votes[0]) vote = (vote > 0) - (vote < 0);
  return votes[0];
}

void methods() {
  // A majority, a tie that the member's own value does not break, silence, and a lone voice.
  const std::vector<Votes> used{
      {0, -1, 1, 1, 0}, {0, 1, 1, 0, 0}, {0, 1, -1, 0, -1}, {0, -1, 0, 0, 0}};
  assert(advice_by(Pooling::max_used, used) == (Votes{0, 1, 0, 0, -1}));
  assert(advice_by(Pooling::min_used, used) == (Votes{0, -1, 0, 0, 1}));
  // Clauses count, not members.
  assert(advice_by(Pooling::max_support, {{0, 9}, {0, 1}, {0, 1}, {0, -3}}) == (Votes{0, -1}));
  // The member is in the middle, has the fewest backtracks, has the most, and has no value.
  const std::vector<Votes> effort{{0, 5, 1, 9, 0}, {0, -2, 3, -2, 4}, {0, 7, -8, 0, -6}};
  assert(advice_by(Pooling::min_bt, effort) == (Votes{0, -1, 0, -1, 1}));
  assert(advice_by(Pooling::max_bt, effort) == (Votes{0, 1, -1, 0, -1}));
}

struct Adviser : Listener {
  Votes heard;

  uint64_t pool(Votes& votes) override {
    heard = std::exchange(votes, {0, 7, 0, 0, 0, 0});
    // Variable 0 is the constant.
    heard[0] = 0;
    return 0;
  }
};

// The listener knows the five variables in the opposite order.
Votes votes_on(Knowledge knowledge) {
  Adviser adviser;
  adviser.wants_knowledge = knowledge;
  Ledger ledger(&adviser);
  for (Var outer = 5; outer > 0; outer--) ledger.join(outer);
  Core<Member0> core(Member0(), std::move(ledger));
  core.keep_tables();
  core.clear();
  for (const std::vector<int>& numbers : {std::vector{-1, 2}, {-1, -2, 3}, {4, 5, -1, -3}}) {
    std::vector<Lit> clause;
    for (const int number : numbers) clause.push_back(Lit::from_dimacs(number));
    core.attach_original(span_of(clause));
  }
  std::fill(core.saved_phases.begin(), core.saved_phases.end(), kIsFalse);
  core.decide(Lit::of(1, true));
  assert(core.propagate());
  // This level stands for that of the conflict, so it gives no vote.
  core.decide(Lit::of(4, true));
  Phases phases(core.options());
  phases.keep_in(core.tables, core.options());
  const Lit learnt = Lit::of(2, false);
  phases.on_conflict(core, {&learnt, 1});
  assert(adviser.heard.empty() && !phases.pick(core, 5));
  core.work().propagated += 100'000'000;
  phases.on_conflict(core, {&learnt, 1});
  assert(phases.pick(core, 5) == (knowledge != Knowledge::none) && !phases.pick(core, 5));
  return adviser.heard;
}

void votes() {
  assert(votes_on(Knowledge::none).empty());
  assert(votes_on(Knowledge::usage) == (Votes{0, 0, 0, 1, 1, 1}));
  assert(votes_on(Knowledge::effort) == (Votes{0, 0, 0, 1, 3, 1}));
  assert(votes_on(Knowledge::support) == (Votes{0, 1, 1, 0, 1, -1}));
}

std::atomic<int> at_work{0}, most_at_work{0};

// Asks the port after each `kStep` ticks, and gives up at 100 million.
template <uint64_t kStep>
Result plodding(const Preprocessed&, Port& port) {
  Result result;
  uint64_t& ticks = result.counters.ticks;
  port.set_clock([&] { return ticks; });
  do {
    const int working = ++at_work;
    if (working > most_at_work) most_at_work = working;
    std::this_thread::sleep_for(std::chrono::microseconds(50));
    ticks += kStep;
    at_work--;
  } while (ticks < 100'000'000 && !port.interrupted());
  return result;
}

void turns() {
  const Preprocessed nothing{Ledger(), {}, {}};
  const std::vector<Search> searches{plodding<300'000>, plodding<9'000'000>, plodding<1'000'000>,
                                     plodding<500'000>};
  for (const int cores : {1, 2}) {
    Exchange exchange({Sharing::none, Pooling::none, size_t(cores)}, 4, 1, nullptr);
    const std::vector<MemberRun> runs = run_members(searches, nothing, exchange);
    assert(most_at_work == cores);
    // Nobody is more than a turn behind, however seldom another asks.
    for (const MemberRun& run : runs) assert(cores > 1 || run.result.counters.ticks > 90'000'000);
  }
  // An error frees its core, and nobody starts after it.
  const Search failing = [](const Preprocessed&, Port&) -> Result { throw std::bad_alloc(); };
  const Search never = [](const Preprocessed&, Port&) -> Result { std::abort(); };
  Exchange exchange({Sharing::none, Pooling::none, 1}, 3, 1, nullptr);
  try {
    run_members({searches[0], failing, never}, nothing, exchange);
    assert(false);
  } catch (const std::bad_alloc&) {
  }
}

}  // namespace

int main(int, char** argv) {
  const std::map<std::string, void (*)()> checks{{"rules", rules},         {"policies", policies},
                                                 {"windows", windows},     {"overflow", overflow},
                                                 {"wrapping", wrapping},   {"stopping", stopping},
                                                 {"importing", importing}, {"methods", methods},
                                                 {"votes", votes},         {"turns", turns}};
  checks.at(argv[1])();
}
