// A schedule or portfolio as one solver: `solver [FILE [PROOF]]`.

#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>

#include <algorithm>
#include <charconv>
#include <cstdio>
#include <stdexcept>

#include "dimacs/arguments.hpp"
#include "dimacs/dimacs.hpp"
#include "launcher/race.hpp"

namespace adssec {
namespace {

constexpr size_t kBlockSize = 1 << 16;

void print_help(const char* program, const Plan& plan) {
  std::printf("usage: %s [--accept-truncated] [FILE [PROOF]]\n\n", program);
  std::puts("Solves a DIMACS file, or standard input, with the first of these to answer:");
  for (size_t unit = 0; unit < plan.size(); ++unit) {
    for (const Member& member : plan[unit]) {
      std::printf("  unit %zu: %s", unit + 1, member.name.c_str());
      if (member.seconds > 0 && &member != &plan[unit].back()) {
        std::printf(" for %g s", member.seconds);
      }
      std::printf(" (%s)\n", member.embedded() ? "embedded" : member.command[0].c_str());
    }
  }
}

void require_proof_support(const Plan& plan) {
  for (const auto& unit : plan) {
    for (const Member& member : unit) {
      if (member.embedded()) continue;
      throw std::runtime_error("cannot write a proof, because " + member.name +
                               " is an outside solver; leave out PROOF");
    }
  }
}

int open_proof(const std::string& path, const std::string& input_path) {
  struct stat input, proof;
  const int found =
      input_path == "-" ? fstat(STDIN_FILENO, &input) : stat(input_path.c_str(), &input);
  if (found == 0 && stat(path.c_str(), &proof) == 0 && S_ISREG(proof.st_mode) &&
      input.st_dev == proof.st_dev && input.st_ino == proof.st_ino) {
    throw std::runtime_error("the proof would overwrite the input; name another file");
  }
  const int descriptor = open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (descriptor < 0) fail_with_errno("cannot write " + path);
  return descriptor;
}

void write_plain(const Formula& formula, NamelessFile& file) {
  std::string block =
      "p cnf " + std::to_string(formula.variables) + " " + std::to_string(formula.clauses) + "\n";
  for (const int32_t literal : formula.literals) {
    char digits[12];
    block.append(digits, std::to_chars(digits, digits + sizeof digits, literal).ptr);
    block += literal ? ' ' : '\n';
    if (block.size() < kBlockSize) continue;
    file.append(block);
    block.clear();
  }
  file.append(block);
}

void print_model(const Model& model, uint32_t declared_variables) {
  const size_t variables = std::max<size_t>(model.size() - 1, declared_variables);
  std::string line = "v";
  for (size_t variable = 1; variable <= variables; ++variable) {
    line += variable < model.size() && model[variable] > 0 ? " " : " -";
    line += std::to_string(variable);
    if (line.size() < 68) continue;
    std::puts(line.c_str());
    line = "v";
  }
  std::printf("%s 0\n", line.c_str());
}

void print_result(const RaceResult& result, uint32_t declared_variables) {
  const Answer& answer = result.answer;
  if (result.winner) {
    // A line break in a name must not start a line of the answer.
    std::string name = result.winner->member().name;
    std::replace_if(name.begin(), name.end(), [](char c) { return c == '\n' || c == '\r'; }, ' ');
    std::printf("c answered by %s\n", name.c_str());
  }
  if (answer.decisions) std::puts(("c decisions " + std::to_string(*answer.decisions)).c_str());
  if (answer.conflicts) std::puts(("c conflicts " + std::to_string(*answer.conflicts)).c_str());
  if (answer.verdict == Answer::satisfiable) {
    std::puts("s SATISFIABLE");
    if (answer.model) print_model(*answer.model, declared_variables);
  } else {
    std::puts(answer.verdict == Answer::unsatisfiable ? "s UNSATISFIABLE" : "s UNKNOWN");
  }
  if (std::fflush(stdout) != 0 || std::ferror(stdout)) fail_with_errno("cannot write the answer");
}

int run(int count, char** words) {
  const Arguments arguments = parse_arguments(count, words);
  const Plan plan = read_plan();
  if (arguments.help) {
    print_help(words[0], plan);
    return 0;
  }
  const bool with_proof = arguments.paths.size() == 2;
  if (with_proof) require_proof_support(plan);

  const DimacsFile input = read_dimacs(arguments.paths[0], arguments.accept_truncated);
  for (const std::string& warning : input.warnings) {
    std::fprintf(stderr, "c warning: %s\n", warning.c_str());
  }
  const Descriptor proof(with_proof ? open_proof(arguments.paths[1], arguments.paths[0]) : -1);
  NamelessFile plain;
  write_plain(input.formula, plain);

  const Task task{input.formula, plain.path(), with_proof};
  const RaceResult result = race(plan, task);
  if (with_proof && result.answer.verdict == Answer::unsatisfiable) {
    result.winner->proof().copy_to(proof.number(), arguments.paths[1]);
  }
  print_result(result, input.declared_variables);
  return result.answer.verdict;
}

}  // namespace
}  // namespace adssec

int main(int count, char** words) {
  // A caller that ignores SIGCHLD would have the members' exit statuses thrown away.
  signal(SIGCHLD, SIG_DFL);
  try {
    return adssec::run(count, words);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}
