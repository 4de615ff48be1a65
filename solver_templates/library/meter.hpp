// The account of one training run of a program: a small file that all its solvers, in all its
// processes, add to in memory, so that it is current however the program ends.
#pragma once

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <stdexcept>

namespace adssec {

// adssec/engine/meter.py has these fields in the same order.
struct Meter {
  using Count = std::atomic<uint64_t>;

  // The worker sets these two.
  Count most_ticks, replicate;
  Count ticks, decisions, conflicts, conflict_literals, simplifier_ticks;
  // CPU time inside the calls whose work is counted in ticks.
  Count solver_nanoseconds;
  Count satisfiable_calls, unsatisfiable_calls, stopped_calls, propagation_calls;
  Count assumptions, added_clauses, wrong_models;
};

inline Meter& shared_meter() {
  static Meter* const meter = [] {
    const char* const path = std::getenv("ADSSEC_METER");
    const int descriptor = path ? open(path, O_RDWR | O_CLOEXEC) : -1;
    void* const memory =
        mmap(nullptr, sizeof(Meter), PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
    if (memory == MAP_FAILED) throw std::runtime_error("the program has dropped ADSSEC_METER");
    close(descriptor);
    return static_cast<Meter*>(memory);
  }();
  return *meter;
}

}  // namespace adssec
