// The solver behind `adssec solve` and `adssec learn`: built once, with the model loaded at run
// time. Without MODEL.so it is the stock solver, and without INBOX it records nothing.
//
//   host solve MODEL.so INBOX BYTES [the exported solver's arguments]
//   host replay MODEL.so INSTANCE PROOF TICKS FIRST [CONFLICTS NEXT]
//
// A replay acts as if a proof were wanted if PROOF is 1. FIRST overrides the first choice, unless
// it is -1, and NEXT takes over after so many conflicts.
#include <dlfcn.h>

#include <cstdio>
#include <string>
#include <vector>

#include "continuous/following.hpp"
#include "continuous/inbox.hpp"
#include "dimacs/dimacs.hpp"
#include "heuristic.hpp"

namespace adssec {
namespace {

const Policy* load_policy(const std::string& path) {
  void* library = dlopen(path.c_str(), RTLD_NOW);
  return static_cast<const Policy*>(library ? dlsym(library, "adssec_policy") : nullptr);
}

int solve(const std::vector<std::string>& words, int argc, char** argv) {
  const Policy* policy = words[2].empty() ? &kPolicy : load_policy(words[2]);
  if (!policy) std::fprintf(stderr, "c warning: the stock solver answers: %s\n", dlerror());
  const Inbox inbox(words[3], std::stoull(words[4]));
  return competition_main(argc - 4, argv + 4, [&](const Formula& input, Listener& listener) {
    if (!words[3].empty()) inbox.record(input, listener.wants_proof);
    return solve_following(policy ? *policy : kPolicy, input, listener);
  });
}

int replay(const std::vector<std::string>& words) {
  const Policy* policy = load_policy(words[2]);
  if (!policy) throw std::runtime_error(dlerror());
  const Formula input = read_dimacs(words[3], false).formula;
  Listener listener;
  listener.wants_proof = words[4] == "1";
  Follower follower(*policy, input, listener.wants_proof);
  follower.shape().for_each(
      [](auto name, double x) { std::printf("c shape %s %.17g\n", name, x); });
  // A limit may kill the search.
  std::fflush(stdout);

  const int first = words[6] == "-1" ? policy->first(follower.shape()) : std::stoi(words[6]);
  std::optional<Detour> detour;
  if (words.size() > 8) detour = {std::stod(words[7]), std::stoi(words[8])};
  const Result result =
      follower.solve(first, listener, {UINT64_MAX, std::stoull(words[5])}, detour);
  if (const auto& progress = follower.first_switch()) {
    progress->for_each([](auto name, double x) { std::printf("c progress %s %.17g\n", name, x); });
  }
  if (result.answer == Answer::satisfiable && !satisfies(result.model, input)) {
    std::puts("c model fails");
  }
  print_result(result);
  return int(result.answer);
}

}  // namespace
}  // namespace adssec

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv, argv + argc);
  if (argc >= 5 && words[1] == "solve") return adssec::solve(words, argc, argv);
  if (argc >= 7 && words[1] == "replay") return adssec::replay(words);
  throw std::runtime_error("bad arguments");
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
