// The driver of fuzz_dimacs.py: reads each file, and prints one verdict for it.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>

#include "dimacs/dimacs.hpp"

static bool well_formed(const adssec::DimacsFile& file) {
  const adssec::Formula& formula = file.formula;
  uint32_t highest = 0;
  uint64_t clauses = 0;
  for (const int32_t literal : formula.literals) {
    highest = std::max<uint32_t>(highest, std::abs(literal));
    clauses += literal == 0;
  }
  return highest == formula.variables && highest <= file.declared_variables &&
         clauses == formula.clauses && (formula.literals.empty() || formula.literals.back() == 0);
}

int main(int count, char** paths) {
  for (int place = 1; place < count; place++) {
    const char* verdict = "refused";
    for (const bool accept_truncated : {true, false}) {
      try {
        if (!well_formed(adssec::read_dimacs(paths[place], accept_truncated))) std::abort();
        verdict = accept_truncated ? "truncated" : "read";
      } catch (const std::runtime_error& error) {
        if (std::string(error.what()).rfind(paths[place], 0) != 0) std::abort();
      }
    }
    std::puts(verdict);
    std::fflush(stdout);
  }
}
