// Gives Python the solvers' own DIMACS reader. ACCEPT is 1 to accept a cut-off file, or 0.
//
//   inspect FILE ACCEPT              prints "HASH FORMER_HASH VARIABLES CLAUSES", then the warnings
//   sketch  FILE ACCEPT              prints the three samples of sketch.hpp, then as inspect does
//   copy    FILE ACCEPT SEED TARGET  writes plain DIMACS, clauses reordered unless SEED is 0
//   check   FILE ACCEPT OUTPUT       prints what is wrong with the `v` lines in OUTPUT, if anything
//
// Each printed record ends with a zero byte. A refusal goes to stderr, with exit status 1.
#include <algorithm>
#include <charconv>
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <stdexcept>
#include <string_view>

#include "dimacs/dimacs.hpp"
#include "dimacs/text.hpp"
#include "dimacs/tool/mix.hpp"
#include "dimacs/tool/sketch.hpp"

namespace adssec {
namespace {

void print(const std::string& record) { std::fwrite(record.c_str(), 1, record.size() + 1, stdout); }

// Only within blocks. That is enough to change a solver's luck, and it keeps the encoder's broad
// order, which heuristics and the processor's caches both exploit.
template <class Item>
void shuffle(Item* items, size_t size, uint64_t& state) {
  constexpr size_t kBlock = 64;
  for (size_t k = 0; k < size; k++) {
    std::swap(items[k], items[k - mix(state += kGoldenGamma) % (k % kBlock + 1)]);
  }
}

// Sums make the order of literals and of clauses irrelevant. It tells accidents, not forgeries.
std::string hash(const Formula& formula) {
  uint64_t total[2] = {}, clause[2] = {};
  for (const int32_t literal : formula.literals) {
    for (const uint64_t lane : {0, 1}) {
      clause[lane] += mix((lane + 1) * kGoldenGamma + literal);
      if (literal != 0) continue;
      total[lane] += mix(clause[lane]);
      clause[lane] = 0;
    }
  }
  char digits[33];
  std::snprintf(digits, sizeof digits, "%016" PRIx64 "%016" PRIx64, total[0], total[1]);
  return digits;
}

void inspect(DimacsFile& file) {
  Formula& formula = file.formula;
  const std::string current = hash(formula);
  // Runs of release 0.1.0 hold hashes in which stray zeros count as clauses.
  formula.literals.resize(formula.literals.size() + file.stray_zeros);
  const std::string former = file.stray_zeros > 0 ? hash(formula) : current;
  print(current + " " + former + " " + std::to_string(formula.variables) + " " +
        std::to_string(formula.clauses));
  for (const std::string& warning : file.warnings) print(warning);
}

void sketch(DimacsFile& file) {
  Sketch samples = sketch_of(file.formula);
  for (LowestHashes* sample : {&samples.clauses, &samples.shapes, &samples.units}) {
    print(sample->text());
  }
  inspect(file);
}

// Variables keep their numbers, since solvers start from that order.
Formula reordered(const Formula& formula, uint64_t seed) {
  std::vector<size_t> starts;
  for (size_t at = 0; at < formula.literals.size(); at++) {
    if (at == 0 || formula.literals[at - 1] == 0) starts.push_back(at);
  }
  shuffle(starts.data(), starts.size(), seed);
  Formula result{formula.variables, formula.clauses, {}};
  result.literals.reserve(formula.literals.size());
  for (size_t at : starts) {
    while (const int32_t literal = formula.literals[at++]) result.literals.push_back(literal);
    result.literals.push_back(0);
  }
  return result;
}

void write(const Formula& formula, const std::string& path) {
  const auto require = [&](bool success) {
    if (!success) throw std::runtime_error("cannot write " + path + ": " + std::strerror(errno));
  };
  std::FILE* file = std::fopen(path.c_str(), "w");
  require(file);
  std::fprintf(file, "p cnf %" PRIu32 " %" PRIu64 "\n", formula.variables, formula.clauses);
  char block[1 << 16];
  char* at = block;
  for (const int32_t literal : formula.literals) {
    at = std::to_chars(at, at + 12, literal).ptr;
    *at++ = literal == 0 ? '\n' : ' ';
    if (std::end(block) - at > 16) continue;
    require(std::fwrite(block, at - block, 1, file) == 1);
    at = block;
  }
  std::fwrite(block, 1, at - block, file);
  require(!std::ferror(file) && std::fclose(file) == 0);
}

// A variable that the lines leave out satisfies no clause.
std::string model_fault(const Formula& formula, const std::string& output) {
  const Text text(output);
  Model model(formula.variables + 1);
  for (const char* at = text.view().data(); at != text.view().data() + text.view().size();) {
    const char* const end = std::find(at, text.view().data() + text.view().size(), '\n');
    if (at[0] == 'v' && (at[1] == ' ' || at[1] == '\t')) {
      for (at++; (at += std::strspn(at, " \t\r")) != end;) {
        int32_t literal;
        const auto [next, error] = std::from_chars(at, end, literal);
        if (error != std::errc()) return "a 'v' line holds something other than literals";
        at = next;
        const int64_t variable = std::llabs(literal);
        if (variable == 0 || variable > formula.variables) continue;
        const int8_t value = literal > 0 ? 1 : -1;
        if (model[variable] == -value) {
          return "the model gives variable " + std::to_string(variable) + " both values";
        }
        model[variable] = value;
      }
    }
    at = end + (*end == '\n');
  }
  return satisfies(model, formula) ? "" : "the model leaves a clause unsatisfied";
}

void run(const std::vector<std::string>& words) {
  DimacsFile file = read_dimacs(words.at(1), words.at(2) == "1");
  if (words[0] == "inspect") return inspect(file);
  if (words[0] == "sketch") return sketch(file);
  if (words[0] == "check") return print(model_fault(file.formula, words.at(3)));
  const uint64_t seed = std::stoull(words.at(3));
  if (seed == 0) return write(file.formula, words.at(4));
  write(reordered(file.formula, seed), words.at(4));
}

}  // namespace
}  // namespace adssec

int main(int count, char** words) {
  try {
    adssec::run({words + 1, words + count});
    return 0;
  } catch (const std::bad_alloc&) {
    std::fprintf(stderr, "%s: too large for the memory available", words[2]);
  } catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
  }
  return 1;
}
