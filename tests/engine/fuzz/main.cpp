// Random heuristics on random formulas, in one process. Every model is checked against the
// clauses and every refutation step by step, so no wrong answer can pass. A run with techniques
// that write no proof is held against a proved run without them.
//
//   fuzz FIRST_SEED RUNS PLUGIN.so...
//
// It prints, for each event, the number of runs in which it happened.
#include <cmath>
#include <cstdio>
#include <string>
#include <type_traits>

#include "checker.hpp"
#include "engine/calls.hpp"
#include "formulas.hpp"
#include "programs/giving_way.hpp"
#include "programs/loading.hpp"

namespace fuzz {
namespace {

using namespace adssec;

Clause plain(Literals literals) {
  Clause clause;
  for (const Lit literal : literals) clause.push_back(literal.dimacs());
  return clause;
}

std::vector<Lit> literals_of(const Clause& clause) {
  std::vector<Lit> literals;
  for (const int literal : clause) literals.push_back(Lit::from_dimacs(literal));
  return literals;
}

void require_model(const Model& model, const std::vector<Clause>& clauses) {
  for (const Clause& clause : clauses) {
    const auto is_true = [&](int x) { return (model.at(std::abs(x)) > 0) == (x > 0); };
    require(std::any_of(clause.begin(), clause.end(), is_true), "the model fails a clause");
  }
}

struct Watchdog : Listener {
  explicit Watchdog(Statistics& events) {
    statistics = &events;
    wants_learnt = wants_proof = true;
  }

  void learnt(Literals clause, uint32_t) override { added(clause); }
  void added(Literals clause) override {
    // A step that is merely blocked could contradict a later clause.
    require(!incremental || checker.implied(plain(clause)), "a clause is not implied");
    incremental ? checker.assume(plain(clause)) : checker.derive(plain(clause));
  }
  void deleted(Literals clause) override {
    // Clauses that come back are not derived again.
    if (!incremental) checker.remove(plain(clause));
  }
  bool interrupted() override { return polls_left-- <= 0; }
  // No advice may harm an answer, not even the opposite of what the search believes.
  uint64_t pool(std::vector<Vote>& votes) override {
    for (Vote& vote : votes) vote = -vote;
    return votes.size();
  }

  Checker checker;
  bool incremental = false;
  int64_t polls_left = INT64_MAX;
};

// Any value is possible. Intervals lean low and efforts high, to suit short searches.
Options random_options(Random& random) {
  Options options;
  options.for_each([&](std::string name, auto& field, double low, double high, std::string words,
                       const char*) {
    using Value = std::decay_t<decltype(field)>;
    const auto has = [&](const char* part) { return name.find(part) != std::string::npos; };
    if constexpr (std::is_same_v<Value, bool>) {
      field = random.below(4) != 0;
    } else if constexpr (std::is_enum_v<Value>) {
      const auto choices = uint32_t(std::count(words.begin(), words.end(), ' ') + 1);
      if (random.below(2)) field = Value(random.below(choices));
    } else {
      double share = random.fraction();
      if (has("interval") || has("jump") || has("store") || has("patience") || has("after"))
        share = std::pow(share, 6);
      if (has("effort")) share = 1 - std::pow(share, 3);
      const double shift = low > 0 ? 0 : 1;
      const double drawn = (low + shift) * std::pow((high + shift) / (low + shift), share) - shift;
      field = Value(std::clamp(drawn + (std::is_integral_v<Value> ? 0.5 : 0), low, high));
    }
  });
  // The checker would take too long over the proof of more.
  options.enumerate_effort = std::min(options.enumerate_effort, 1.0);
  if (random.below(2)) options.enumerate = false;
  return options.effective();
}

// An evolved heuristic can be hopeless on any formula.
constexpr Budget kBudget{20000};

bool proves_everything(const Options& options) {
  return !options.symmetry && !options.xors && !options.cardinality && !options.cliques &&
         !options.enumerate;
}

void solve_without_proof(LoadedHeuristic heuristic, const Formula& formula,
                         const std::vector<Clause>& clauses, Answer proved, Statistics& events) {
  Listener listener;
  listener.statistics = &events;
  heuristic.options.enumerate_effort *= 20;
  const Result result = search(heuristic, prepare(formula, heuristic, &listener), kBudget);
  if (result.answer == Answer::satisfiable) require_model(result.model, clauses);
  if (result.answer != Answer::unsatisfiable) return;
  require(proved != Answer::satisfiable, "a formula with a model is refuted");
  events[proved == Answer::unknown ? "unproved.unconfirmed" : "unproved.refutations"]++;
}

// Two solvers write one proof.
void solve_in_turns(const LoadedHeuristic& heuristic, const Formula& formula,
                    const std::vector<Clause>& clauses, Statistics& events) {
  Watchdog watchdog(events);
  for (const Clause& clause : clauses) watchdog.checker.assume(clause);
  LoadedHeuristic stock = heuristic;
  stock.options = Options().effective();
  const Result result = solve_giving_way(heuristic, stock, formula, watchdog, kBudget);
  if (result.answer == Answer::satisfiable) require_model(result.model, clauses);
  require(result.answer != Answer::unsatisfiable || watchdog.checker.refuted(), "no refutation");
  events["giving_way.runs"]++;
}

void solve_once(const LoadedHeuristic& heuristic, Generator& generator, Statistics& events) {
  const std::vector<Clause> clauses = generator.formula();
  Watchdog watchdog(events);
  if (clauses.size() % 8 < 4) watchdog.wants_knowledge = Knowledge(clauses.size() % 8);
  Formula formula;
  for (const Clause& clause : clauses) {
    watchdog.checker.assume(clause);
    for (const int x : clause) formula.variables = std::max<Var>(formula.variables, std::abs(x));
    formula.literals.insert(formula.literals.end(), clause.begin(), clause.end());
    formula.literals.push_back(0);
  }
  const auto run = [&](const LoadedHeuristic& chosen, Listener* listener) {
    return search(chosen, prepare(formula, chosen, listener), kBudget);
  };
  const Result result = run(heuristic, &watchdog);
  if (result.answer == Answer::satisfiable) require_model(result.model, clauses);
  require(result.answer != Answer::unsatisfiable || watchdog.checker.refuted(), "no refutation");
  if (!proves_everything(heuristic.options)) {
    solve_without_proof(heuristic, formula, clauses, result.answer, events);
  }
  if (heuristic.options.give_way && generator.one_in(12)) {
    solve_in_turns(heuristic, formula, clauses, events);
  }
  if (proves_everything(heuristic.options) && watchdog.wants_knowledge == Knowledge::none) {
    require(run(heuristic, nullptr).counters.ticks == result.counters.ticks,
            "a proof changes the search");
  }
  events[result.answer == Answer::satisfiable     ? "answer.satisfiable"
         : result.answer == Answer::unsatisfiable ? "answer.unsatisfiable"
                                                  : "answer.unknown"]++;
}

void solve_in_steps(const LoadedHeuristic& heuristic, Generator& generator, Statistics& events) {
  const std::vector<Clause> all = generator.formula();
  Watchdog watchdog(events);
  watchdog.incremental = true;
  IncrementalSolver<LoadedHeuristic> solver(heuristic, &watchdog);
  std::vector<Clause> clauses;
  Clause assumed;
  for (int steps = generator.between(2, 16); steps > 0; steps--) {
    const int left = int(all.size() - clauses.size());
    int count = generator.one_in(2) ? std::min(left, 2) : generator.between(left / 2, left);
    for (count = steps == 1 ? left : count; count > 0; count--) {
      clauses.push_back(all[clauses.size()]);
      watchdog.checker.assume(clauses.back());
      solver.add_clause(span_of(literals_of(clauses.back())));
    }
    // Calls share their first assumptions, as those of real clients do.
    assumed.resize(generator.between(0, int(assumed.size())));
    for (int more = generator.between(-1, 3); more > 0; more--) {
      assumed.push_back(generator.any_literal());
    }
    Query query{literals_of(assumed), {}};
    if (generator.one_in(6)) {
      std::vector<Lit> implied;
      solver.propagate(query, implied);
      continue;
    }
    watchdog.polls_left = generator.one_in(5) ? generator.between(0, 60) : INT64_MAX;
    const Answer answer = solver.solve(kBudget, query);
    if (answer == Answer::satisfiable) {
      const Model model = solver.whole_model();
      require_model(model, clauses);
      for (const int literal : assumed) require_model(model, {{literal}});
      events["incremental.models"]++;
    } else if (answer == Answer::unsatisfiable) {
      Clause negated;
      for (const int failed : plain(span_of(solver.failed_assumptions()))) {
        require(std::count(assumed.begin(), assumed.end(), failed), "no such assumption");
        negated.push_back(-failed);
      }
      require(watchdog.checker.implied(negated), "the failed assumptions are not refuted");
      events["incremental.refutations"]++;
    } else {
      events["incremental.interruptions"]++;
    }
  }
}

}  // namespace
}  // namespace fuzz

int main(int argc, char** argv) {
  using namespace adssec;
  const uint64_t first = std::stoull(argv[1]), runs = std::stoull(argv[2]);
  Statistics runs_with;
  for (uint64_t seed = first; seed < first + runs; seed++) {
    // An assertion leaves no time to say which run it was.
    std::fprintf(stderr, "\rseed %llu ", static_cast<unsigned long long>(seed));
    Random random(seed);
    LoadedHeuristic heuristic = load_heuristic(argv[3 + random.below(uint32_t(argc - 3))]);
    heuristic.options = fuzz::random_options(random);
    fuzz::Generator generator(random);
    Statistics events;
    (seed % 4 ? fuzz::solve_once : fuzz::solve_in_steps)(heuristic, generator, events);
    for (const auto& [event, count] : events) runs_with[event] += count > 0;
  }
  for (const auto& [event, count] : runs_with) {
    std::printf("%s %llu\n", std::string(event).c_str(), static_cast<unsigned long long>(count));
  }
}
