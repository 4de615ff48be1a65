// The engine as training uses it: built once, with the heuristic loaded at run time.
//
//   trainer prepare HEURISTIC.so INSTANCE STORE [PROOF]       read and preprocess
//   trainer solve HEURISTIC.so STORE DECISIONS TICKS [PROOF]  search within these limits
//   trainer survey HEURISTIC.so INSTANCE                      print what kind of formula it is
//
// With PROOF, the ticks include writing it.
#include <cinttypes>
#include <cstdio>
#include <ctime>
#include <fstream>
#include <memory>
#include <optional>
#include <string>

#include "dimacs/dimacs.hpp"
#include "programs/competition.hpp"
#include "programs/giving_way.hpp"
#include "programs/loading.hpp"
#include "programs/proof_listener.hpp"
#include "programs/survey.hpp"

namespace adssec {
namespace {

// The store is private to one worker and one build, so it is plain memory images.
struct Writer {
  std::ofstream file;

  template <class T>
  void operator()(const T& value) {
    file.write(reinterpret_cast<const char*>(&value), sizeof value);
  }
  template <class T>
  void operator()(const std::vector<T>& values) {
    (*this)(values.size());
    file.write(reinterpret_cast<const char*>(values.data()), sizeof(T) * values.size());
  }
};

struct Reader {
  std::ifstream file;

  template <class T>
  void operator()(T& value) {
    file.read(reinterpret_cast<char*>(&value), sizeof value);
  }
  template <class T>
  void operator()(std::vector<T>& values) {
    size_t size = 0;
    (*this)(size);
    values.resize(size);
    file.read(reinterpret_cast<char*>(values.data()), sizeof(T) * size);
  }
};

template <class Stream>
void transfer(Stream& stream, Preprocessed& prepared, std::clock_t& clocks) {
  stream(clocks);
  prepared.ledger.transfer(stream);
  stream(prepared.clauses.words);
  stream(prepared.traits);
}

// As in an export, a solver that gives way deletes nothing from its proof.
class Witness {
 public:
  Witness(const char* path, const Options& options)
      : proof_(path ? std::make_unique<Proof>(path) : nullptr),
        writer_(proof_.get()),
        shared_(writer_),
        listener_(options.give_way ? static_cast<Listener*>(&shared_) : &writer_) {}

  Listener* listener() const { return proof_ ? listener_ : nullptr; }
  uint64_t ticks() const { return writer_.ticks; }

 private:
  const std::unique_ptr<Proof> proof_;
  ProofListener writer_;
  WithoutDeletions shared_;
  Listener* const listener_;
};

int store(const LoadedHeuristic& heuristic, const char* instance, const char* path,
          const char* proof) {
  const std::clock_t start = std::clock();
  const Formula input = read_dimacs(instance, false).formula;
  const Witness witness(proof, heuristic.options);
  Preprocessed prepared = prepare(input, heuristic, witness.listener());
  prepared.ledger.work.simplifier_ticks += witness.ticks();
  std::clock_t clocks = std::clock() - start;
  Writer writer{std::ofstream(path, std::ios::binary)};
  transfer(writer, prepared, clocks);
  writer(input.variables);
  writer(input.literals);
  if (!writer.file.flush()) throw std::runtime_error("cannot write " + std::string(path));
  return 0;
}

int solve(const char* plugin, const char* path, Budget budget, const char* proof) {
  const LoadedHeuristic& heuristic = load_heuristic(plugin);
  Reader reader{std::ifstream(path, std::ios::binary)};
  reader.file.exceptions(std::ios::failbit | std::ios::badbit);
  Preprocessed prepared;
  std::clock_t clocks = 0;
  transfer(reader, prepared, clocks);
  const Witness witness(proof, heuristic.options);
  prepared.ledger.listener = witness.listener();
  std::optional<Formula> formula;
  const auto input = [&]() -> const Formula& {
    if (!formula) {
      reader(formula.emplace().variables);
      reader(formula->literals);
    }
    return *formula;
  };
  Result result = heuristic.options.give_way
                      ? search_giving_way(heuristic, load_heuristic(plugin, "adssec_stock"),
                                          std::move(prepared), input, budget)
                      : search(heuristic, std::move(prepared), budget);
  result.counters.ticks += witness.ticks();
  if (result.answer == Answer::satisfiable && !satisfies(result.model, input())) {
    std::puts("c model fails");
  }
  std::printf("c preparation %.6f\n", double(clocks) / CLOCKS_PER_SEC);
  std::printf("c work.simplifier_ticks %" PRIu64 "\nc work.specialist_ticks %" PRIu64 "\n",
              result.work.simplifier_ticks, result.work.specialist_ticks);
  print_result(result);
  return int(result.answer);
}

}  // namespace
}  // namespace adssec

int main(int argc, char** argv) try {
  using namespace adssec;
  const std::string verb = argc > 1 ? argv[1] : "";
  // The entry after the last argument is null.
  if (verb == "prepare" && argc >= 5)
    return store(load_heuristic(argv[2]), argv[3], argv[4], argv[5]);
  if (verb == "survey" && argc == 4) {
    print_survey(read_dimacs(argv[3], false).formula, load_heuristic(argv[2]));
    return 0;
  }
  if (verb != "solve" || argc < 6) throw std::runtime_error("bad arguments");
  return solve(argv[2], argv[3], {std::stoull(argv[4]), std::stoull(argv[5])}, argv[6]);
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
