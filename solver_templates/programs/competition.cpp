#include "programs/competition.hpp"

#include <sys/stat.h>

#include <cinttypes>
#include <cstdio>
#include <optional>
#include <stdexcept>
#include <string>

#include "dimacs/arguments.hpp"
#include "dimacs/dimacs.hpp"

namespace adssec {
namespace {

// Its last word also lets `adssec export` recognise a solver that it may embed.
constexpr char kUsage[] =
    "usage: solver [--accept-truncated] [FILE [PROOF]]\n\n"
    "FILE is DIMACS CNF, plain or packed with gzip, xz or bzip2; without it, standard input.\n"
    "PROOF receives a DRAT proof. --accept-truncated reads a file that has fewer clauses than\n"
    "its header says. The exit status is 10 (satisfiable), 20 (unsatisfiable) or 1 (an error).\n\n"
    "adssec-exported-solver\n";

bool same_file(const std::string& first, const std::string& second) {
  struct stat a, b;
  return stat(first.c_str(), &a) == 0 && stat(second.c_str(), &b) == 0 && a.st_dev == b.st_dev &&
         a.st_ino == b.st_ino;
}

Arguments checked_arguments(int argc, char** argv) {
  const Arguments arguments = parse_arguments(argc, argv);
  if (arguments.paths.size() == 2 && same_file(arguments.paths[0], arguments.paths[1])) {
    throw std::runtime_error("the proof would overwrite the formula; give it another name");
  }
  return arguments;
}

void print_model(const Model& model, uint32_t variables) {
  std::string line = "v";
  for (uint32_t variable = 1; variable <= variables; variable++) {
    line += variable < model.size() && model[variable] > 0 ? " " : " -";
    line += std::to_string(variable);
    if (line.size() < 68) continue;
    std::puts(line.c_str());
    line = "v";
  }
  std::printf("%s 0\n", line.c_str());
}

}  // namespace

void ProofWriter::restated(Literals clause) { proof_.add(renumbered(clause), clause.size); }

void ProofWriter::deleted(Literals clause) { proof_.remove(renumbered(clause), clause.size); }

const int32_t* ProofWriter::renumbered(Literals clause) {
  buffer_.clear();
  for (const Lit literal : clause) {
    const int32_t variable = prepared_.input_variable[literal.var()];
    buffer_.push_back(literal.positive() ? variable : -variable);
  }
  return buffer_.data();
}

void print_result(const Result& result) {
  const Counters& counters = result.counters;
  std::printf("c decisions %" PRIu64 "\nc conflicts %" PRIu64 "\n", counters.decisions,
              counters.conflicts);
  std::printf("c conflict_literals %" PRIu64 "\nc ticks %" PRIu64 "\n", counters.conflict_literals,
              counters.ticks);
  std::puts(result.answer == Answer::satisfiable     ? "s SATISFIABLE"
            : result.answer == Answer::unsatisfiable ? "s UNSATISFIABLE"
                                                     : "s UNKNOWN");
}

int competition_main(int argc, char** argv,
                     const std::function<Result(const Formula&, Proof*)>& solve) try {
  const Arguments arguments = checked_arguments(argc, argv);
  if (arguments.help) return std::fputs(kUsage, stdout) < 0;
  const DimacsFile file = read_dimacs(arguments.paths[0], arguments.accept_truncated);
  for (const std::string& warning : file.warnings) {
    std::fprintf(stderr, "c warning: %s\n", warning.c_str());
  }

  std::optional<Proof> proof;
  if (arguments.paths.size() == 2) proof.emplace(arguments.paths[1]);
  const Result result = solve(file.formula, proof ? &*proof : nullptr);
  if (proof) proof->close();

  const bool satisfiable = result.answer == Answer::satisfiable;
  if (satisfiable && !satisfies(result.model, file.formula)) {
    throw std::runtime_error("the model fails its check; this is a bug, please report it");
  }
  print_result(result);
  if (satisfiable) {
    print_model(result.model, std::max(file.declared_variables, file.formula.variables));
  }
  if (std::fflush(stdout) != 0 || std::ferror(stdout)) {
    throw std::runtime_error("cannot write the answer to standard output");
  }
  return int(result.answer);
} catch (const std::bad_alloc&) {
  std::fputs("error: out of memory\n", stderr);
  return 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}

}  // namespace adssec
