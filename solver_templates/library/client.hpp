// One solver as its client sees it: what has been said since the last call, the callbacks, and the
// answers in DIMACS numbers.
#pragma once

#include <algorithm>
#include <chrono>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/calls.hpp"
#include "library/recorder.hpp"

namespace adssec {

// `Engine` is an IncrementalSolver that is made from a listener alone.
template <class Engine>
class Client : Listener {
 public:
  using Numbers = std::vector<int32_t>;

  Client() { engine_.emplace(static_cast<Listener*>(this)); }

  bool has_failed() const { return !engine_; }
  void fail() { engine_.reset(); }

  void add(Lit literal) { clause_.push_back(literal); }
  void end_clause() {
    record("add", span_of(clause_));
    recorder_.write("add", 0);
    engine_->add_clause(span_of(clause_));
    clause_.clear();
    clauses_++;
  }

  void assume(Lit literal) { query_.assumptions.push_back(literal); }
  void constrain(Lit literal) { constraint_.push_back(literal); }
  void end_constraint() { query_.clause = std::exchange(constraint_, {}); }

  bool limit(std::string_view name, int64_t value) {
    const auto is_it = [&](const Limit& each) { return name == each.name; };
    const auto found = std::find_if(std::begin(limits_), std::end(limits_), is_it);
    if (found == std::end(limits_)) return false;
    found->value = value;
    return true;
  }

  Answer solve() {
    record("assume", span_of(query_.assumptions));
    if (query_.clause) {
      record("constrain", span_of(*query_.clause));
      recorder_.write("constrain", 0);
    }
    const int64_t conflicts = recorder_.is_on() ? statistic("conflicts") : 0;
    stopped_ = false;
    const Answer answer = engine_->solve(take_budget(), query_);
    query_.assumptions.clear();
    query_.clause.reset();
    is_core_sorted_ = false;
    // A replay has no callback, and gives up where this call did.
    if (stopped_) recorder_.write("limit conflicts", statistic("conflicts") - conflicts);
    recorder_.write("solve");
    recorder_.flush();
    return answer;
  }

  bool propagate(std::vector<Lit> assumptions) {
    record("assume", span_of(assumptions));
    recorder_.write("propagate");
    Query query{std::move(assumptions), {}};
    return engine_->propagate(query, implied_);
  }

  bool is_true(Lit literal) {
    recorder_.write("val", literal.dimacs());
    return engine_->is_true(literal);
  }

  bool is_in_core(Lit assumption) {
    if (!std::exchange(is_core_sorted_, true)) {
      sorted_core_ = engine_->failed_assumptions();
      std::sort(sorted_core_.begin(), sorted_core_.end());
    }
    return std::binary_search(sorted_core_.begin(), sorted_core_.end(), assumption);
  }

  const Numbers& model() {
    recorder_.write("model");
    const Model& values = engine_->whole_model();
    numbers_.clear();
    for (int32_t v = 1; size_t(v) < values.size(); v++) numbers_.push_back(values[v] * v);
    return numbers_;
  }
  const Numbers& core() { return in_dimacs(engine_->failed_assumptions()); }
  const Numbers& implied() { return in_dimacs(implied_); }

  void set_phase(Lit literal, bool is_forced) {
    recorder_.write(is_forced ? "phase" : "unphase", literal.dimacs());
    engine_->force_phase(literal.var(), is_forced ? phase_of(literal) : kUnassigned);
  }

  void set_frozen(Lit literal, bool is_frozen) {
    recorder_.write(is_frozen ? "freeze" : "melt", literal.dimacs());
    engine_->set_frozen(literal.var(), is_frozen);
  }

  int64_t statistic(std::string_view name) {
    engine_->catch_up();
    if (name == "conflicts") return int64_t(engine_->counters().conflicts);
    if (name == "decisions") return int64_t(engine_->counters().decisions);
    if (name == "propagations") return int64_t(engine_->work().propagated);
    if (name == "ticks") return int64_t(engine_->counters().ticks);
    if (name == "restarts") return int64_t(engine_->restarts());
    if (name == "variables") return engine_->variables();
    if (name == "clauses") return clauses_;
    return name == "refuted" ? engine_->refuted() : -1;
  }

  void set_terminate(void* data, int (*terminate)(void*)) {
    terminate_ = terminate;
    terminate_data_ = data;
  }
  void set_terminate_interval(int milliseconds) { poll_interval_ = Milliseconds(milliseconds); }

  void set_learn(void* data, int max_length, void (*learn)(void*, int32_t*)) {
    learn_ = learn;
    learn_data_ = data;
    max_length_ = max_length;
    wants_learnt = learn != nullptr;
  }

 private:
  using Clock = std::chrono::steady_clock;
  using Milliseconds = std::chrono::milliseconds;

  struct Limit {
    const char* name;
    uint64_t Budget::* total;
    int64_t value = -1;
  };

  Budget take_budget() {
    Budget budget;
    for (Limit& each : limits_) {
      if (each.value < 0) continue;
      recorder_.write((std::string("limit ") + each.name).c_str(), each.value);
      budget.*each.total = uint64_t(statistic(each.name)) + uint64_t(std::exchange(each.value, -1));
    }
    return budget;
  }

  void record(const char* call, Literals literals) {
    if (!recorder_.is_on()) return;
    for (const Lit literal : literals) recorder_.write(call, literal.dimacs());
  }

  const Numbers& in_dimacs(const std::vector<Lit>& literals) {
    numbers_.clear();
    for (const Lit literal : literals) numbers_.push_back(literal.dimacs());
    return numbers_;
  }

  bool interrupted() override {
    // A step that stops early must not look to the next one as if it had finished.
    if (stopped_ || !terminate_) return stopped_;
    if (poll_interval_.count() > 0) {
      const Clock::time_point now = Clock::now();
      if (now < next_poll_) return false;
      next_poll_ = now + poll_interval_;
    }
    return stopped_ = terminate_(terminate_data_);
  }

  void learnt(Literals lemma, uint32_t) override {
    if (int64_t(lemma.size) > max_length_) return;
    Numbers literals;
    for (const Lit literal : lemma) literals.push_back(literal.dimacs());
    literals.push_back(0);
    learn_(learn_data_, literals.data());
  }

  Recorder recorder_;
  // Empty after a failure.
  std::optional<Engine> engine_;
  Query query_;
  std::vector<Lit> clause_, constraint_, implied_, sorted_core_;
  Numbers numbers_;
  Limit limits_[4] = {{"conflicts", &Budget::conflicts},
                      {"decisions", &Budget::decisions},
                      {"propagations", &Budget::propagations},
                      {"ticks", &Budget::ticks}};
  int64_t clauses_ = 0;
  bool stopped_ = false, is_core_sorted_ = false;

  int (*terminate_)(void*) = nullptr;
  void (*learn_)(void*, int32_t*) = nullptr;
  void *terminate_data_ = nullptr, *learn_data_ = nullptr;
  int max_length_ = 0;
  Milliseconds poll_interval_{0};
  Clock::time_point next_poll_;
};

}  // namespace adssec
