// Ending with an answer of "unknown" on SIGINT, SIGTERM, SIGXCPU or at the time limit.
#pragma once

#include <atomic>
#include <string>

namespace adssec {

// The first signal that asked for a stop, or 0. SIGALRM stands for the time limit.
inline std::atomic<int> stop_signal{0};

// One load, so a search may ask as often as it likes.
inline bool stop_requested() { return stop_signal.load(std::memory_order_relaxed) != 0; }

// What a signal handler writes when no search can give the answer.
struct LastWords {
  std::string before_search, during_search;
  // MiniSat's result file, or -1.
  int result_file = -1;
};

// From here on, a stop ends the process at once. `wall_seconds` of 0 is no limit.
void catch_stops(LastWords words, double wall_seconds);

// From here on, a stop waits a few seconds for the search to notice `stop_requested()`.
void begin_search();

// From here on, the answer is being written, and the time limit no longer applies.
void begin_answer();

// For a search that cannot poll. The function runs in the signal handler.
void on_stop(void (*interrupt)());

// The handler itself, for code that takes signals with `sigtimedwait`.
void request_stop(int signal);

}  // namespace adssec
