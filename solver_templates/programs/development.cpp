// The solver for those who work on the engine: options at run time, and statistics for each
// technique. Without NDEBUG it also checks the invariants.
//
//   solver [--heuristic=PLUGIN.so] [--OPTION=VALUE ...] [the exported solver's arguments]
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <sstream>
#include <string>
#include <type_traits>

#include "heuristic.hpp"
#include "programs/competition.hpp"
#include "programs/loading.hpp"
#include "programs/solving.hpp"

namespace adssec {
namespace {

// A switch or a choice is its place among the words of `choices`.
template <class Value>
Value parsed(const std::string& text, double low, double high, const char* choices) {
  if constexpr (std::is_enum_v<Value> || std::is_same_v<Value, bool>) {
    std::istringstream words(choices);
    std::string word;
    for (int place = 0; words >> word; place++) {
      if (word == text) return Value(place);
    }
    throw std::runtime_error("'" + text + "' is not one of: " + choices);
  } else {
    std::istringstream stream(text);
    Value value;
    if (stream >> value && stream.eof() && low <= value && value <= high) return value;
    throw std::runtime_error("'" + text + "' is not in its option's range; see --help");
  }
}

// Returns false if the word sets no part of the heuristic.
bool apply(const std::string& word, LoadedHeuristic& heuristic) {
  const std::string key = word.substr(0, word.find('=') + 1), text = word.substr(key.size());
  bool known = key == "--heuristic=";
  if (known) heuristic = load_heuristic(text.c_str());
  heuristic.options.for_each(
      [&](std::string name, auto& field, double low, double high, const char* choices, auto) {
        if (key != "--" + name + "=") return;
        field = parsed<std::decay_t<decltype(field)>>(text, low, high, choices);
        known = true;
      });
  return known;
}

void list_options() {
  Options().for_each([](auto name, auto&, double low, double high, const char* choices, auto help) {
    if (*choices) {
      std::printf("--%s=(%s)\n    %s\n", name, choices, help);
    } else {
      std::printf("--%s=(%g to %g)\n    %s\n", name, low, high, help);
    }
  });
  std::fflush(stdout);
}

}  // namespace
}  // namespace adssec

int main(int argc, char** argv) try {
  using namespace adssec;
  LoadedHeuristic heuristic = as_loaded<Evolved>();
  std::vector<char*> rest;
  for (char* word : Span<char*>{argv, size_t(argc)}) {
    if (std::string(word) == "--help") list_options();
    if (!apply(word, heuristic)) rest.push_back(word);
  }
  heuristic.options = heuristic.options.effective();
  return competition_main(int(rest.size()), rest.data(), [&](const Formula& input, Listener& link) {
    Statistics statistics;
    link.statistics = &statistics;
    Preprocessed prepared = prepare(input, heuristic, &link);
    statistics["preprocess.variables_left"] = prepared.ledger.variables();
    statistics["preprocess.ticks"] = prepared.ledger.work.ticks();
    const Result result = search(heuristic, std::move(prepared));
    result.work.for_each([&](const char* name, uint64_t count) { statistics[name] = count; });
    for (const auto& [event, count] : statistics) {
      add_comment(std::string(event) + " " + std::to_string(count));
    }
    return result;
  });
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
