// The command line of every exported solver: `[--accept-truncated] [FILE [PROOF]]`.
#pragma once

#include <stdexcept>
#include <string>
#include <vector>

namespace adssec {

struct Arguments {
  // The formula, where "-" is standard input, and then perhaps the proof.
  std::vector<std::string> paths;
  bool accept_truncated = false;
  bool help = false;
};

inline Arguments parse_arguments(int argc, char** argv) {
  Arguments arguments;
  for (const std::string word : std::vector<const char*>(argv + 1, argv + argc)) {
    if (word == "--accept-truncated") {
      arguments.accept_truncated = true;
    } else if (word == "-h" || word == "--help") {
      arguments.help = true;
    } else if ((word.size() > 1 && word[0] == '-') || arguments.paths.size() == 2) {
      throw std::runtime_error("unexpected argument '" + word + "'; see --help");
    } else {
      arguments.paths.push_back(word);
    }
  }
  if (arguments.paths.empty()) arguments.paths.push_back("-");
  return arguments;
}

}  // namespace adssec
