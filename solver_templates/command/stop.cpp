#include "command/stop.hpp"

#include <signal.h>
#include <sys/time.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <charconv>

#include "formula/output.hpp"

namespace adssec {
namespace {

// A search that is stuck, as on a pipe that nobody reads, must not make the solver unstoppable.
constexpr unsigned kGraceSeconds = 5;

enum class Stage { reading, searching, answering, leaving };

std::atomic<Stage> stage{Stage::reading};
std::atomic<void (*)()> interrupt_search{nullptr};
LastWords last_words;

// The exit status is 0 as for any "unknown", so this line tells a caller why.
void announce(int signal) {
  if (signal == SIGALRM) return;
  char line[32] = "c stopped by signal ";
  char* end = std::to_chars(line + std::strlen(line), line + sizeof line - 1, signal).ptr;
  *end++ = '\n';
  write_whole(STDERR_FILENO, {line, size_t(end - line)});
}

void leave() {
  const Stage left = stage.exchange(Stage::leaving);
  if (left == Stage::leaving) return;
  if (left == Stage::answering) _exit(1);
  // Standard output may be the very pipe that is stuck.
  signal(SIGALRM, SIG_DFL);
  alarm(kGraceSeconds);
  if (last_words.result_file >= 0) write_whole(last_words.result_file, "INDET\n");
  write_whole(STDOUT_FILENO,
              left == Stage::reading ? last_words.before_search : last_words.during_search);
  _exit(0);
}

void catch_signal(int signal) {
  struct sigaction action = {};
  action.sa_handler = request_stop;
  action.sa_flags = SA_RESTART | SA_NODEFER;
  sigaction(signal, &action, nullptr);
}

}  // namespace

// Later signals change nothing: timeout(1) sends each twice, and SIGXCPU comes every second.
void request_stop(int signal) {
  const int error = errno;
  if (int none = 0; stop_signal.compare_exchange_strong(none, signal)) {
    alarm(kGraceSeconds);
    announce(signal);
    if (stage == Stage::reading) leave();
    if (const auto interrupt = interrupt_search.load()) interrupt();
  } else if (signal == SIGALRM) {
    leave();
  }
  errno = error;
}

void catch_stops(LastWords words, double wall_seconds) {
  last_words = std::move(words);
  catch_signal(SIGALRM);
  sigset_t stops;
  sigemptyset(&stops);
  for (const int signal : {SIGINT, SIGTERM, SIGXCPU}) {
    sigaddset(&stops, signal);
    struct sigaction inherited;
    sigaction(signal, nullptr, &inherited);
    // What the caller ignores, as a shell does for a background job, stays ignored.
    if (inherited.sa_handler != SIG_IGN) catch_signal(signal);
  }
  // `adssec solve` blocks them while it starts this program, so that none finds it unprepared.
  sigprocmask(SIG_UNBLOCK, &stops, nullptr);
  if (wall_seconds <= 0) return;
  const long long microseconds = std::max(1.0, wall_seconds * 1e6);
  const itimerval timer{{}, {time_t(microseconds / 1000000), suseconds_t(microseconds % 1000000)}};
  setitimer(ITIMER_REAL, &timer, nullptr);
}

void begin_search() { stage = Stage::searching; }

void begin_answer() {
  alarm(0);
  if (stop_requested()) alarm(kGraceSeconds);
  stage = Stage::answering;
}

void on_stop(void (*interrupt)()) { interrupt_search = interrupt; }

}  // namespace adssec
