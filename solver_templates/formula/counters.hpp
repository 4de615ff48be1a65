// The one cost account: what a solver has done, and the ticks that stand in for its CPU time.
#pragma once

#include <cstdint>

namespace adssec {

// Ticks for one of each, or for two where the name says so. A tick is about a nanosecond, and
// benchmarks/tick_weights.py fits these to CPU time.
namespace ticks_for {
constexpr uint64_t kPropagated = 40, kWatch = 2, kClauseVisit = 13, kAnalysed = 2, kMinimized = 13;
constexpr uint64_t kBump = 18, kHeapStep = 14, kTwoSwept = 3, kWalked = 3;
}  // namespace ticks_for

struct Work {
  uint64_t propagated = 0;
  uint64_t short_watches = 0;
  uint64_t long_watches = 0;
  uint64_t clause_visits = 0;
  uint64_t analysed = 0;
  uint64_t minimized = 0;
  uint64_t bumps = 0;
  uint64_t heap_steps = 0;
  // Items in plain linear passes: rescaling, collecting, copying phases.
  uint64_t swept = 0;
  uint64_t walked = 0;
  uint64_t formula_ticks = 0;
  // Reading, preprocessing and its later rounds, which weigh their own steps.
  uint64_t simplifier_ticks = 0;
  // Local search as a main mode and lookahead, which weigh their own steps too.
  uint64_t specialist_ticks = 0;
  // Extra ticks for memory that has outgrown the processor's caches.
  uint64_t memory_ticks = 0;

  template <class Visit>
  void for_each(Visit visit) const {
    visit("work.propagated", propagated);
    visit("work.short_watches", short_watches);
    visit("work.long_watches", long_watches);
    visit("work.clause_visits", clause_visits);
    visit("work.analysed", analysed);
    visit("work.minimized", minimized);
    visit("work.bumps", bumps);
    visit("work.heap_steps", heap_steps);
    visit("work.swept", swept);
    visit("work.walked", walked);
    visit("work.formula_ticks", formula_ticks);
    visit("work.simplifier_ticks", simplifier_ticks);
    visit("work.specialist_ticks", specialist_ticks);
    visit("work.memory_ticks", memory_ticks);
  }

  // The ticks for writing a clause to a proof, as text.
  static constexpr uint64_t proof_line(uint64_t literals) { return 15 + 8 * literals; }

  // Techniques budget themselves against this. It leaves out the formulas' cost, so that two
  // spellings of one formula search alike.
  uint64_t effort() const { return 16 * propagated + long_watches + 12 * clause_visits; }

  uint64_t ticks() const {
    using namespace ticks_for;
    return kPropagated * propagated + kWatch * (short_watches + long_watches) +
           kClauseVisit * clause_visits + kAnalysed * analysed + kMinimized * minimized +
           kBump * bumps + kHeapStep * heap_steps + kTwoSwept * swept / 2 + kWalked * walked +
           formula_ticks + simplifier_ticks + specialist_ticks + memory_ticks / 2;
  }
};

struct Counters {
  uint64_t decisions = 0;
  uint64_t conflicts = 0;
  // Literals in learnt clauses, after minimisation.
  uint64_t conflict_literals = 0;
  uint64_t ticks = 0;

  void operator+=(const Counters& other) {
    decisions += other.decisions;
    conflicts += other.conflicts;
    conflict_literals += other.conflict_literals;
    ticks += other.ticks;
  }
};

struct Budget {
  uint64_t decisions = UINT64_MAX;
  uint64_t ticks = UINT64_MAX;
  uint64_t conflicts = UINT64_MAX;
  uint64_t propagations = UINT64_MAX;
};

// The values are the SAT Competition's exit codes.
enum class Answer { unknown = 0, satisfiable = 10, unsatisfiable = 20 };

}  // namespace adssec
