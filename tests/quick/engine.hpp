// An export compiles the whole engine around its heuristic. With this header in front, it links
// the engine of engine.cpp instead, which reads its heuristic at run time as the trainer does.
#ifndef ADSSEC_QUICK_ENGINE
#define ADSSEC_QUICK_ENGINE

#include <functional>
#include <memory>
#include <string>
#include <thread>

#include "engine/solver.hpp"

namespace adssec {

class Prebuilt {
 public:
  Prebuilt(const LoadedHeuristic&, Ledger&&, const Clauses&, const std::vector<Traits>&);
  ~Prebuilt();
  Answer solve(const Budget&);
  Model model() const;
  Work work() const;
  Counters counters() const;

 private:
  std::unique_ptr<Solver<LoadedHeuristic>> solver_;
};

template <class Heuristic>
struct PrebuiltFor : Prebuilt {
  PrebuiltFor(const Heuristic&, Ledger&& ledger, const Clauses& clauses,
              const std::vector<Traits>& traits = {})
      : Prebuilt(as_loaded<Heuristic>(), std::move(ledger), clauses, traits) {}
};

}  // namespace adssec

#define Solver PrebuiltFor
#endif
