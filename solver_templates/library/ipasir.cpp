// The library's C functions. No exception leaves them: a solver that has run out of memory says so
// once, and from then on answers 0.
#pragma GCC visibility push(default)
#include "library/ipasir.h"

#include "library/adssec_ipasir.h"
#pragma GCC visibility pop

#include <algorithm>
#include <cstdio>
#include <stdexcept>

#include "formula/version.hpp"
#include "library/client.hpp"
#ifdef ADSSEC_TRAINING
#include "library/metered.hpp"
#else
#include "heuristic.hpp"
#endif

namespace {

using adssec::Lit;

#ifdef ADSSEC_TRAINING
using Engine = adssec::Metered;
#else
struct Engine : adssec::IncrementalSolver<adssec::Evolved> {
  explicit Engine(adssec::Listener* listener) : IncrementalSolver({}, listener) {}
  // It holds no clause back.
  void catch_up() {}
};
#endif
using Client = adssec::Client<Engine>;

// Does nothing if the solver has failed, now or before.
template <class Action>
void guarded(void* handle, Action action) {
  auto* const self = static_cast<Client*>(handle);
  if (!self || self->has_failed()) return;
  try {
    return action(*self);
  } catch (const std::bad_alloc&) {
    std::fputs("adssec: out of memory; this solver gives no more answers\n", stderr);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "adssec: %s; this solver gives no more answers\n", error.what());
  }
  self->fail();
}

template <class Result, class Question>
Result asked(void* handle, Result on_failure, Question question) {
  Result result = on_failure;
  guarded(handle, [&](Client& self) { result = Result(question(self)); });
  return result;
}

template <class Question>
const int32_t* listed(void* handle, size_t* count, Question question) {
  const int32_t* first = nullptr;
  *count = 0;
  guarded(handle, [&](Client& self) {
    const Client::Numbers& numbers = (self.*question)();
    first = numbers.data();
    *count = numbers.size();
  });
  return first;
}

bool is_literal(int32_t number) { return number != 0 && number != INT32_MIN; }

Lit checked(int32_t number) {
  if (!is_literal(number)) throw std::invalid_argument("a literal is invalid");
  return Lit::from_dimacs(number);
}

}  // namespace

const char* ipasir_signature() {
  static char signature[64];
  [[maybe_unused]] static const int written =
      std::snprintf(signature, sizeof signature, "adssec-%s", adssec::kVersion);
  return signature;
}

void* ipasir_init() try { return new Client; } catch (const std::bad_alloc&) {
  return nullptr;
} catch (const std::exception& error) {
  std::fprintf(stderr, "adssec: %s\n", error.what());
  return nullptr;
}

void ipasir_release(void* solver) { delete static_cast<Client*>(solver); }

void adssec_add(void* solver, const int32_t* literals, size_t count) {
  guarded(solver, [&](Client& self) {
    for (size_t k = 0; k < count; k++) {
      literals[k] == 0 ? self.end_clause() : self.add(checked(literals[k]));
    }
  });
}

void ipasir_add(void* solver, int32_t literal) {
  guarded(solver,
          [&](Client& self) { literal == 0 ? self.end_clause() : self.add(checked(literal)); });
}

void adssec_constrain(void* solver, int32_t literal) {
  guarded(solver, [&](Client& self) {
    literal == 0 ? self.end_constraint() : self.constrain(checked(literal));
  });
}

void ipasir_assume(void* solver, int32_t literal) {
  guarded(solver, [&](Client& self) { self.assume(checked(literal)); });
}

int ipasir_solve(void* solver) {
  return asked(solver, 0, [](Client& self) { return self.solve(); });
}

int adssec_solve(void* solver, const int32_t* assumptions, size_t count) {
  if (!std::all_of(assumptions, assumptions + count, is_literal)) return -1;
  return asked(solver, 0, [&](Client& self) {
    for (size_t k = 0; k < count; k++) self.assume(Lit::from_dimacs(assumptions[k]));
    return self.solve();
  });
}

int adssec_propagate(void* solver, const int32_t* assumptions, size_t count) {
  if (!std::all_of(assumptions, assumptions + count, is_literal)) return -1;
  return asked(solver, 0, [&](Client& self) {
    std::vector<Lit> literals(count);
    std::transform(assumptions, assumptions + count, literals.begin(), Lit::from_dimacs);
    return self.propagate(std::move(literals)) ? 0 : 20;
  });
}

int32_t ipasir_val(void* solver, int32_t literal) {
  return asked(solver, 0, [&](Client& self) {
    return is_literal(literal) && !self.is_true(checked(literal)) ? -literal : literal;
  });
}

int ipasir_failed(void* solver, int32_t literal) {
  return asked(solver, 0, [&](Client& self) {
    return is_literal(literal) && self.is_in_core(checked(literal));
  });
}

const int32_t* adssec_model(void* solver, size_t* count) {
  return listed(solver, count, &Client::model);
}

const int32_t* adssec_core(void* solver, size_t* count) {
  return listed(solver, count, &Client::core);
}

const int32_t* adssec_implied(void* solver, size_t* count) {
  return listed(solver, count, &Client::implied);
}

int adssec_limit(void* solver, const char* name, int64_t value) {
  return asked(solver, 0, [&](Client& self) { return self.limit(name, value); });
}

void adssec_phase(void* solver, int32_t literal) {
  guarded(solver, [&](Client& self) { self.set_phase(checked(literal), true); });
}

void adssec_unphase(void* solver, int32_t literal) {
  guarded(solver, [&](Client& self) { self.set_phase(checked(literal), false); });
}

void adssec_freeze(void* solver, int32_t literal) {
  guarded(solver, [&](Client& self) { self.set_frozen(checked(literal), true); });
}

void adssec_melt(void* solver, int32_t literal) {
  guarded(solver, [&](Client& self) { self.set_frozen(checked(literal), false); });
}

int64_t adssec_statistic(void* solver, const char* name) {
  return asked(solver, int64_t(-1), [&](Client& self) { return self.statistic(name); });
}

void ipasir_set_terminate(void* solver, void* data, int (*terminate)(void*)) {
  guarded(solver, [&](Client& self) { self.set_terminate(data, terminate); });
}

void adssec_set_terminate_interval(void* solver, int milliseconds) {
  guarded(solver, [&](Client& self) { self.set_terminate_interval(milliseconds); });
}

void ipasir_set_learn(void* solver, void* data, int max_length, void (*learn)(void*, int32_t*)) {
  guarded(solver, [&](Client& self) { self.set_learn(data, max_length, learn); });
}
