#include "command/command.hpp"

#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>

#include <algorithm>
#include <cstdio>
#include <stdexcept>

#include "command/overwrite.hpp"
#include "dimacs/descriptor.hpp"
#include "dimacs/dimacs.hpp"
#include "formula/output.hpp"
#include "formula/version.hpp"

namespace adssec {
namespace {

[[noreturn]] void fail_to_write(const std::string& name) {
  throw std::runtime_error("cannot write " + name + ": " + std::strerror(errno));
}

void print(const std::string& text) {
  if (!write_whole(STDOUT_FILENO, text)) fail_to_write("the answer to standard output");
}

std::string output_of(Report report, uint32_t variables, const Arguments& arguments,
                      Interface interface) {
  if (arguments.quiet) report = {report.verdict, {}, {}, std::move(report.model)};
  if (!arguments.print_model) report.model.reset();
  return interface.minisat ? minisat_output(report) : competition_output(report, variables);
}

LastWords last_words_of(const Program& program, const Arguments& arguments, int result_file) {
  Report unstarted;
  for (const std::string& name : program.counters) unstarted.counters.emplace_back(name, 0);
  return {output_of(unstarted, 0, arguments, program.interface),
          output_of({}, 0, arguments, program.interface), result_file};
}

template <class Resource>
void lower_limit(Resource resource, rlim_t value) {
  rlimit limit;
  if (value == 0 || getrlimit(resource, &limit) != 0) return;
  limit.rlim_cur = std::min(limit.rlim_cur, value);
  setrlimit(resource, &limit);
}

// Emptied before anything can fail, so that a client never takes an old answer for this one.
int open_result(const Arguments& arguments) {
  if (!arguments.result) return -1;
  const std::string& path = *arguments.result;
  refuse_to_overwrite_formula(path, arguments.formula, "result");
  const int file = path == "-" ? dup(STDOUT_FILENO)
                               : open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (file < 0) fail_to_write("the result " + path);
  return file;
}

// Sets `variables` to the number that a model must list.
Report read_and_solve(const Program& program, const Arguments& arguments, uint32_t& variables) try {
  const DimacsFile file = read_dimacs(arguments.formula, arguments.accept_truncated);
  for (const std::string& warning : file.warnings) {
    std::fprintf(stderr, "c warning: %s\n", warning.c_str());
  }
  variables = std::max(file.declared_variables, file.formula.variables);
  begin_search();
  Report report = program.solve(file.formula, arguments);
  if (report.model && !satisfies(*report.model, file.formula)) {
    throw std::runtime_error("the model fails its check; this is a bug, please report it");
  }
  return report;
} catch (const std::bad_alloc&) {
  // A limit that the user set is a reason to give up, and no error.
  if (arguments.megabytes != 0) return {};
  const std::string name = arguments.formula == "-" ? "standard input" : arguments.formula;
  throw std::runtime_error(name + ": out of memory; allow more, or use a smaller formula");
}

int solve_and_answer(const Program& program, const Arguments& arguments) {
  if (arguments.proof) {
    if (!program.proof_refusal.empty()) throw std::runtime_error(program.proof_refusal);
    refuse_to_overwrite_formula(*arguments.proof, arguments.formula, "proof");
  }
  const Descriptor result(open_result(arguments));
  catch_stops(last_words_of(program, arguments, result.number()), arguments.wall_seconds);
  lower_limit(RLIMIT_CPU, arguments.cpu_seconds);
  lower_limit(RLIMIT_AS, arguments.megabytes << 20);

  uint32_t variables = 0;
  Report report = read_and_solve(program, arguments, variables);
  const int status = report.verdict;
  begin_answer();
  if (arguments.result && !write_whole(result.number(), minisat_result(report, variables))) {
    fail_to_write("the result " + *arguments.result);
  }
  print(output_of(std::move(report), variables, arguments, program.interface));
  return status;
}

}  // namespace

int run_program(int argc, char** argv, const Program& program) try {
  // A caller that ignores SIGCHLD would have the exit statuses of our children thrown away.
  signal(SIGCHLD, SIG_DFL);
  const Arguments arguments = parse_arguments(argc, argv, program.interface);
  if (arguments.help) {
    print(usage(program.interface, program.proof_refusal.empty()) + program.description);
  } else if (arguments.version) {
    print(std::string(kVersion) + "\n");
  } else {
    return solve_and_answer(program, arguments);
  }
  return 0;
} catch (const std::bad_alloc&) {
  std::fputs("error: out of memory\n", stderr);
  return 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}

}  // namespace adssec
