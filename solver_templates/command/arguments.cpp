#include "command/arguments.hpp"

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <vector>

#include "formula/packers.hpp"

namespace adssec {
namespace {

// MiniSat's options that steer its search. The heuristic has settled all of that.
constexpr char kSearchOptions[] =
    " rnd-init luby rnd-freq rnd-seed gc-frac rinc var-decay cla-decay rfirst phase-saving"
    " ccmin-mode min-learnts pre elim rcheck asymm simp-gc-frac sub-lim grow cl-lim ";
// MiniSat's clients say "no limit" with the highest integer.
constexpr double kLongestLimit = 1e9;

double value_of(const std::string& option, const std::string& text) {
  char* end;
  const double value = std::strtod(text.c_str(), &end);
  if (text.empty() || *end || !std::isfinite(value) || value < 0) {
    throw std::runtime_error(option + " needs a number that is not negative, not '" + text + "'");
  }
  return value > kLongestLimit ? 0 : value;
}

double seconds_of(const std::string& option, const std::string& text) {
  if (value_of(option, text) == 0 && std::atof(text.c_str()) == 0) {
    throw std::runtime_error(option + " needs more than 0 seconds; leave it out for no limit");
  }
  return value_of(option, text);
}

bool read_competition_option(const std::string& word, Arguments& arguments) {
  if (word == "-n") {
    arguments.print_model = false;
  } else if (word == "--binary" || word == "--no-binary") {
    arguments.binary_proof = word == "--binary";
  } else {
    return false;
  }
  return true;
}

bool read_minisat_option(const std::string& word, Arguments& arguments) {
  const size_t equals = word.find('=');
  const std::string option = word.substr(0, equals);
  const std::string value = equals == std::string::npos ? "" : word.substr(equals + 1);
  const std::string name = option.substr(starts_with(option, "-no-") ? 4 : 1);
  if (option == "-verb") {
    arguments.quiet = value_of(option, value) == 0;
  } else if (option == "-cpu-lim") {
    arguments.cpu_seconds = std::ceil(value_of(option, value));
  } else if (option == "-mem-lim") {
    arguments.megabytes = std::ceil(value_of(option, value));
  } else if (option == "--help-verb") {
    arguments.help = true;
  } else if (std::string_view(kSearchOptions).find(" " + name + " ") != std::string::npos) {
    std::fprintf(stderr, "c warning: %s has no effect on this solver\n", option.c_str());
  } else {
    return false;
  }
  return true;
}

bool read_option(const std::string& word, Interface interface, Arguments& arguments) {
  if (word == "--accept-truncated") {
    arguments.accept_truncated = true;
  } else if (word == "-h" || word == "--help") {
    arguments.help = true;
  } else if (word == "--version") {
    arguments.version = true;
  } else if (word == "-q" || word == "--quiet") {
    arguments.quiet = true;
  } else if (starts_with(word, "--time=")) {
    arguments.wall_seconds = seconds_of("--time", word.substr(word.find('=') + 1));
  } else {
    return (interface.minisat ? read_minisat_option : read_competition_option)(word, arguments);
  }
  return true;
}

}  // namespace

Arguments parse_arguments(int argc, char** argv, Interface interface) {
  Arguments arguments;
  std::vector<std::string> paths;
  for (int place = 1; place < argc; place++) {
    const std::string word = argv[place];
    if (word == "-t" || word == "--time") {
      arguments.wall_seconds = seconds_of(word, ++place < argc ? argv[place] : "");
    } else if (word.size() < 2 || word[0] != '-') {
      paths.push_back(word);
    } else if (!read_option(word, interface, arguments)) {
      throw std::runtime_error("unexpected argument '" + word + "'; see --help");
    }
  }
  if (paths.size() > 2) {
    throw std::runtime_error("unexpected argument '" + paths[2] +
                             "'; solve one formula at a time, and see --help");
  }
  if (!paths.empty()) arguments.formula = paths[0];
  if (paths.size() == 2) (interface.minisat ? arguments.result : arguments.proof) = paths[1];
  return arguments;
}

std::string usage(Interface interface, bool writes_proofs) {
  const bool proofs = writes_proofs && !interface.minisat;
  std::string text = "usage: solver [OPTIONS] [FILE";
  text += interface.minisat ? " [RESULT]" : proofs ? " [PROOF]" : "";
  text += "]\n\nFILE is DIMACS CNF, plain or packed; without it, or as '-', standard input.\n";
  if (interface.minisat) text += "RESULT receives SAT and a model, UNSAT or INDET.\n";
  if (proofs) {
    text += "PROOF receives a DRAT proof: '-' is standard output, and a name that ends in\n";
    text += ".gz, .bz2, .xz, .lzma or .zst is packed.\n";
  }
  text +=
      "The exit status is 10 (satisfiable), 20 (unsatisfiable), 0 (stopped) or 1 (an error).\n\n"
      "  -q, --quiet         print no counters\n"
      "  --time=S, -t S      give up after S seconds on the wall clock\n"
      "  --accept-truncated  read a file that has fewer clauses than its header says\n"
      "  --version           print the version of ADSSEC\n";
  text += interface.minisat ? "  -verb=0             the same as -q\n"
                              "  -cpu-lim=S          give up after S seconds of CPU time\n"
                              "  -mem-lim=MB         give up beyond this much memory\n"
                            : "  -n                  print no model\n";
  if (proofs)
    text += "  --binary            write binary DRAT; --no-binary, the default, is text\n";
  return text + "\n" + interface.mark;
}

}  // namespace adssec
