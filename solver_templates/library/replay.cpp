// Makes a recorded sequence of calls to the library that ADSSEC_LIBRARY names.
//
//   replay FILE          prints an `s` line that sums up the answers
//   replay FILE inspect  prints "VARIABLES CLAUSES"
#include <dlfcn.h>

#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <stdexcept>
#include <vector>

#include "dimacs/text.hpp"
#include "library/adssec_ipasir.h"
#include "library/ipasir.h"
#include "library/trace.hpp"

#define LOADED(name) const decltype(&::name) name = function<decltype(&::name)>(#name)

namespace adssec {
namespace {

class Replay {
 public:
  void take(Step step) {
    const auto literal = int32_t(step.argument);
    size_t count = 0;
    switch (step.call) {
      case Call::add:
        return ipasir_add(solver_, literal);
      case Call::assume:
        return assumptions_.push_back(literal);
      case Call::constrain:
        return constraint_.push_back(literal);
      case Call::solve:
        return solve();
      case Call::propagate:
        adssec_propagate(solver_, assumptions_.data(), assumptions_.size());
        return assumptions_.clear();
      case Call::value:
        return void(answer_ == 10 && ipasir_val(solver_, literal));
      case Call::model:
        return void(answer_ == 10 && adssec_model(solver_, &count));
      case Call::phase:
        return adssec_phase(solver_, literal);
      case Call::unphase:
        return adssec_unphase(solver_, literal);
      case Call::freeze:
        return adssec_freeze(solver_, literal);
      case Call::melt:
        return adssec_melt(solver_, literal);
      case Call::limit_conflicts:
        return limit("conflicts", step.argument);
      case Call::limit_decisions:
        return limit("decisions", step.argument);
      case Call::limit_propagations:
        return limit("propagations", step.argument);
      case Call::limit_ticks:
        return limit("ticks", step.argument);
      case Call::expect:
        return expect(literal);
      case Call::drop_assumptions:
        return assumptions_.clear();
      case Call::drop_constraint:
        return constraint_.clear();
    }
  }

  void print() const {
    std::printf("s %" PRIu64 " calls, answers %016" PRIx64 "\n", solves_, digest_);
  }

 private:
  template <class Function>
  static Function function(const char* name) {
    const char* const path = std::getenv("ADSSEC_LIBRARY");
    if (!path) throw std::runtime_error("ADSSEC_LIBRARY is not set");
    void* const library = dlopen(path, RTLD_NOW);
    void* const found = library ? dlsym(library, name) : nullptr;
    if (!found) throw std::runtime_error(dlerror());
    return reinterpret_cast<Function>(found);
  }

  void limit(const char* name, int64_t value) {
    adssec_limit(solver_, name, value);
    is_limited_ |= value >= 0;
  }

  void solve() {
    for (const int32_t literal : std::exchange(constraint_, {})) adssec_constrain(solver_, literal);
    answer_ = adssec_solve(solver_, assumptions_.data(), assumptions_.size());
    assumptions_.clear();
    solves_++;
    // Under a limit, one heuristic may give up where another answers.
    if (std::exchange(is_limited_, false)) return;
    if (answer_ == 0) throw std::runtime_error("the solver gave no answer");
    digest_ = (digest_ ^ uint64_t(answer_)) * 0x100000001b3;
  }

  void expect(int answer) const {
    if (answer_ == answer) return;
    throw std::runtime_error("the file gives another answer to call " + std::to_string(solves_));
  }

  LOADED(ipasir_init);
  LOADED(ipasir_add);
  LOADED(ipasir_val);
  LOADED(adssec_constrain);
  LOADED(adssec_solve);
  LOADED(adssec_propagate);
  LOADED(adssec_model);
  LOADED(adssec_limit);
  LOADED(adssec_phase);
  LOADED(adssec_unphase);
  LOADED(adssec_freeze);
  LOADED(adssec_melt);

  void* const solver_ = ipasir_init();
  std::vector<int32_t> assumptions_, constraint_;
  int answer_ = 0;
  bool is_limited_ = false;
  uint64_t solves_ = 0, digest_ = 0;
};

}  // namespace
}  // namespace adssec

int main(int argc, char** argv) try {
  using namespace adssec;
  if (argc < 2) throw std::runtime_error("name a file");
  const Trace trace = TraceReader::read(Text(argv[1]).view());
  if (argc > 2) return std::printf("%" PRIu64 " %" PRIu64 "\n", trace.variables, trace.clauses) < 0;
  Replay replay;
  for (const Step step : trace.steps) replay.take(step);
  replay.print();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
