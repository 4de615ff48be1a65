// The exported multi-threaded solver.
#include <charconv>
#include <cstdio>
#include <cstdlib>

#include "heuristic.hpp"
#include "parallel/portfolio.hpp"

namespace {

std::string_view setting(const char* variable, const char* built_in) {
  const char* chosen = std::getenv(variable);
  return chosen && *chosen ? chosen : built_in;
}

// 0 if it is none.
size_t whole_number(std::string_view text) {
  size_t number = 0;
  const char* end = text.data() + text.size();
  return std::from_chars(text.data(), end, number).ptr == end ? number : 0;
}

int refuse(const char* reason) {
  std::fprintf(stderr, "error: %s\n", reason);
  return 1;
}

}  // namespace

int main(int argc, char** argv) {
  using namespace adssec;
  static_assert(sharing_named(kSharing).has_value() && pooling_named(kPooling).has_value());
  const std::optional<Sharing> policy = sharing_named(setting("ADSSEC_SHARE", kSharing));
  if (!policy) return refuse("ADSSEC_SHARE must be none, static, aimd-t, aimd-tq or glue");
  const std::optional<Pooling> method = pooling_named(setting("ADSSEC_POOL", kPooling));
  if (!method) {
    return refuse("ADSSEC_POOL must be none, min-used, max-used, max-support, min-bt or max-bt");
  }
  const size_t cores = whole_number(setting("ADSSEC_CORES", kCores));
  if (cores == 0) return refuse("ADSSEC_CORES must be a whole number, 1 or more");
  return competition_main(argc, argv, [&](const Formula& input, Listener& listener) {
    return WithMembers<Portfolio>::solve(input, listener, {*policy, *method, cores});
  });
}
