// Local search as a main mode: it takes turns with CDCL, and goes on each time where it stopped.
#pragma once

#include <memory>
#include <vector>

#include "engine/ddfw.hpp"
#include "engine/domain_search.hpp"
#include "engine/probsat.hpp"
#include "engine/snapshot.hpp"
#include "engine/turns.hpp"

namespace adssec {

class LocalSearchMode {
 public:
  template <class Heuristic>
  bool due(const Core<Heuristic>& core) const {
    return core.options().local_search != LocalSearch::off && turns_.due(core.ledger.work);
  }

  // A model is left on the core's trail.
  template <class Heuristic>
  void run(Core<Heuristic>& core, uint64_t allowance) {
    const Options& options = core.options();
    const Answer answer = turns_.take(core, options.local_search_share, allowance, [&](auto ticks) {
      if (!ddfw_ && !probsat_ && !domains_) start(core);
      if (domains_) return domains_->run(ticks, core.random, core.work());
      return ddfw_ ? ddfw_->run(ticks, core.random, core.work())
                   : probsat_->run(core.heuristic, ticks, core.random, core.work());
    });
    core.ledger.count("local_search.turns");
    if (answer == Answer::unknown) return;
    snapshot_.replay(core, domains_ ? domains_->model()
                           : ddfw_  ? ddfw_->model()
                                    : probsat_->model());
    core.ledger.count(domains_ ? "local_search.domain_models"
                      : ddfw_  ? "local_search.ddfw_models"
                               : "local_search.probsat_models");
    forget();
  }

  // For when the formula has gained a clause.
  void forget() {
    ddfw_.reset();
    probsat_.reset();
    domains_.reset();
  }

 private:
  template <class Heuristic>
  void start(Core<Heuristic>& core) {
    const Options& options = core.options();
    const Clauses clauses = snapshot_.take(core);
    if (options.local_search == LocalSearch::domains) {
      domains_ =
          std::make_unique<DomainSearch>(DomainFinder(core, clauses).run(), clauses,
                                         options.local_search_memory, core.random, core.work());
      return;
    }
    std::vector<Lit> phases;
    for (Var variable = 0; variable <= core.variables; variable++) {
      const Truth value = core.value(Lit::of(variable, true));
      phases.push_back(Lit::of(variable, (value ? value : core.saved_phases[variable]) == kIsTrue));
    }
    if (options.local_search == LocalSearch::ddfw) {
      ddfw_ = std::make_unique<Ddfw>(clauses, phases);
    } else {
      probsat_ = std::make_unique<ProbSat>(clauses, phases, core.heuristic.needs);
    }
  }

  Turns turns_;
  Snapshot snapshot_;
  std::unique_ptr<Ddfw> ddfw_;
  std::unique_ptr<ProbSat> probsat_;
  std::unique_ptr<DomainSearch> domains_;
};

}  // namespace adssec
