// The exported multi-threaded solver.
#include <cstdio>
#include <cstdlib>

#include "heuristic.hpp"
#include "parallel/portfolio.hpp"

int main(int argc, char** argv) {
  using namespace adssec;
  static_assert(sharing_named(kSharing).has_value());
  const char* chosen = std::getenv("ADSSEC_SHARE");
  const std::optional<Sharing> policy = sharing_named(chosen && *chosen ? chosen : kSharing);
  if (!policy) {
    std::fputs("error: ADSSEC_SHARE must be none, static, aimd-t, aimd-tq or glue\n", stderr);
    return 1;
  }
  return competition_main(argc, argv, [&](const Formula& input, Listener& listener) {
    return WithMembers<Portfolio>::solve(input, listener, *policy);
  });
}
