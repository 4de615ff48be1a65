// The engine as training uses it: built once, with the heuristic loaded at run time.
//
//   trainer prepare HEURISTIC.so INSTANCE STORE      read and preprocess, once per setting
//   trainer solve HEURISTIC.so STORE DECISIONS TICKS search within these limits
#include <dlfcn.h>

#include <cinttypes>
#include <cstdio>
#include <ctime>
#include <fstream>
#include <string>

#include "dimacs/dimacs.hpp"
#include "programs/competition.hpp"

namespace adssec {
namespace {

// The store is private to one worker and one build, so it is plain memory images.
struct Writer {
  std::ofstream file;

  template <class T>
  void operator()(const T& value) {
    file.write(reinterpret_cast<const char*>(&value), sizeof value);
  }
  void operator()(const std::vector<int32_t>& values) {
    (*this)(values.size());
    file.write(reinterpret_cast<const char*>(values.data()), 4 * values.size());
  }
};

struct Reader {
  std::ifstream file;

  template <class T>
  void operator()(T& value) {
    file.read(reinterpret_cast<char*>(&value), sizeof value);
  }
  void operator()(std::vector<int32_t>& values) {
    size_t size = 0;
    (*this)(size);
    values.resize(size);
    file.read(reinterpret_cast<char*>(values.data()), 4 * size);
  }
};

template <class Stream>
void transfer(Stream& stream, Preprocessed& prepared, std::clock_t& clocks) {
  stream(clocks);
  stream(prepared.formula.variables);
  stream(prepared.formula.clauses);
  stream(prepared.formula.literals);
  stream(prepared.unsatisfiable);
  stream(prepared.input_variable);
  stream(prepared.input_variables);
  stream(prepared.reconstruction);
  stream(prepared.ticks);
}

const LoadedHeuristic& load_heuristic(const char* path) {
  void* library = dlopen(path, RTLD_NOW);
  void* heuristic = library ? dlsym(library, "adssec_heuristic") : nullptr;
  if (!heuristic) throw std::runtime_error(dlerror());
  return *static_cast<const LoadedHeuristic*>(heuristic);
}

int store(const LoadedHeuristic& heuristic, const char* instance, const char* path) {
  const std::clock_t start = std::clock();
  const Formula input = read_dimacs(instance, false).formula;
  Preprocessed prepared = prepare(input, heuristic.options, nullptr);
  std::clock_t clocks = std::clock() - start;
  Writer writer{std::ofstream(path, std::ios::binary)};
  transfer(writer, prepared, clocks);
  writer(input.literals);
  if (!writer.file.flush()) throw std::runtime_error("cannot write " + std::string(path));
  return 0;
}

void print_work(const Work& work) {
  std::printf("c work");
  for (const uint64_t count :
       {work.propagated, work.short_watches, work.long_watches, work.clause_visits, work.analysed,
        work.minimized, work.bumps, work.heap_steps, work.swept, work.walked, work.formula_ticks,
        work.memory_ticks}) {
    std::printf(" %" PRIu64, count);
  }
  std::printf("\n");
}

int solve(const LoadedHeuristic& heuristic, const char* path, Budget budget) {
  Reader reader{std::ifstream(path, std::ios::binary)};
  reader.file.exceptions(std::ios::failbit | std::ios::badbit);
  Preprocessed prepared;
  std::clock_t clocks = 0;
  transfer(reader, prepared, clocks);
  const Result result = search(heuristic, prepared, budget, nullptr);
  if (result.answer == Answer::satisfiable) {
    Formula input;
    reader(input.literals);
    if (!satisfies(result.model, input)) std::puts("c model fails");
  }
  std::printf("c preparation %.6f\n", double(clocks) / CLOCKS_PER_SEC);
  print_work(result.work);
  print_result(result);
  return int(result.answer);
}

}  // namespace
}  // namespace adssec

int main(int argc, char** argv) try {
  using namespace adssec;
  const std::string verb = argc > 1 ? argv[1] : "";
  if (verb == "prepare" && argc == 5) return store(load_heuristic(argv[2]), argv[3], argv[4]);
  if (verb != "solve" || argc != 6) throw std::runtime_error("bad arguments");
  return solve(load_heuristic(argv[2]), argv[3], {std::stoull(argv[4]), std::stoull(argv[5])});
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
