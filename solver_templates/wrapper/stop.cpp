// `stop SECONDS PROGRAM [WORD...]` asks a solver to stop once it has used this much CPU time.
//
// Solvers print their statistics on SIGTERM, which a kill would lose. A stopped run ends with
// kStopped and a notice; any other ends as the solver did.

#include <signal.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace {

constexpr int kStopped = 124;
constexpr int kCannotStart = 127;
// A signal handler that prints can deadlock.
constexpr double kGraceSeconds = 2;
constexpr double kShortestSleep = 0.001;
constexpr double kLongestSleep = 1;

sigset_t child_signal() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGCHLD);
  return signals;
}

bool ends_within(pid_t child, double seconds, int& status) {
  const sigset_t signals = child_signal();
  const time_t whole = static_cast<time_t>(seconds);
  const timespec timeout{whole, static_cast<long>((seconds - whole) * 1e9)};
  sigtimedwait(&signals, nullptr, &timeout);
  return waitpid(child, &status, WNOHANG) == child;
}

double cpu_seconds(pid_t child) {
  clockid_t clock;
  timespec used;
  if (clock_getcpuclockid(child, &clock) != 0 || clock_gettime(clock, &used) != 0) return 0;
  return used.tv_sec + 1e-9 * used.tv_nsec;
}

int end_as(int status) {
  if (WIFEXITED(status)) return WEXITSTATUS(status);
  signal(WTERMSIG(status), SIG_DFL);
  raise(WTERMSIG(status));
  return 128 + WTERMSIG(status);
}

int stop(pid_t child) {
  int status = 0;
  kill(child, SIGTERM);
  if (!ends_within(child, kGraceSeconds, status)) {
    kill(child, SIGKILL);
    waitpid(child, &status, 0);
  }
  const int code = WIFEXITED(status) ? WEXITSTATUS(status) : 0;
  if (code == 10 || code == 20) return code;
  std::fputs("\nadssec: asked the solver to stop\n", stderr);
  return kStopped;
}

}  // namespace

int main(int count, char** words) {
  if (count < 3) return kCannotStart;
  const double allowed = std::strtod(words[1], nullptr);
  const sigset_t signals = child_signal();
  sigprocmask(SIG_BLOCK, &signals, nullptr);
  const pid_t child = fork();
  if (child == 0) {
    sigprocmask(SIG_UNBLOCK, &signals, nullptr);
    execvp(words[2], words + 2);
  }
  if (child <= 0) {
    std::fprintf(stderr, "cannot start %s: %s\n", words[2], std::strerror(errno));
    return kCannotStart;
  }
  for (double left; (left = allowed - cpu_seconds(child)) > 0;) {
    int status;
    const double nap = left > kLongestSleep ? kLongestSleep : left + kShortestSleep;
    if (ends_within(child, nap, status)) return end_as(status);
  }
  return stop(child);
}
