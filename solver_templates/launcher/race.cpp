#include "launcher/race.hpp"

#include <signal.h>
#include <time.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "command/stop.hpp"

namespace adssec {
namespace {

// How long members have to print their counters after a stop.
constexpr double kFarewellSeconds = 1;

double now() {
  timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec * 1e-9;
}

// Holds back the signals that the race waits for, so that none arrives between two waits.
class Signals {
 public:
  Signals() {
    sigemptyset(&awaited_);
    sigaddset(&awaited_, SIGCHLD);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGXCPU, SIGALRM}) {
      struct sigaction action;
      sigaction(signal, nullptr, &action);
      // What the caller ignores, as nohup does, stays ignored.
      if (action.sa_handler != SIG_IGN) sigaddset(&awaited_, signal);
    }
    sigprocmask(SIG_BLOCK, &awaited_, &before_);
  }
  ~Signals() { sigprocmask(SIG_SETMASK, &before_, nullptr); }

  // Returns at the deadline, when a member ends, or when the launcher is asked to stop.
  void wait_until(double deadline) const {
    const double seconds = std::clamp(deadline - now(), 0.0, 3600.0);
    const timespec timeout{static_cast<time_t>(seconds),
                           static_cast<long>(std::fmod(seconds, 1) * 1e9)};
    const int signal = sigtimedwait(&awaited_, nullptr, &timeout);
    if (signal > 0 && signal != SIGCHLD) request_stop(signal);
  }

 private:
  sigset_t awaited_, before_;
};

class Unit {
 public:
  explicit Unit(const std::vector<Member>& members) : scheduled_(members.size()) {
    for (const Member& member : members) queue_.push_back(&member);
  }

  bool busy() const { return running_ != nullptr; }
  Attempt* running() const { return running_.get(); }
  double deadline() const { return busy() ? deadline_ : INFINITY; }

  std::unique_ptr<Attempt> take_ended() {
    return busy() && running_->ended() ? std::move(running_) : nullptr;
  }

  // A member that is cut off queues again, without a limit, in case all after it fail.
  void advance(const Task& task) {
    if (busy() && now() >= deadline_) {
      queue_.push_back(&running_->member());
      running_.reset();
    }
    if (busy() || started_ == queue_.size()) return;
    const Member& member = *queue_[started_++];
    running_ = std::make_unique<Attempt>(member, task);
    deadline_ = started_ < scheduled_ && member.seconds > 0 ? now() + member.seconds : INFINITY;
  }

 private:
  std::vector<const Member*> queue_;
  size_t scheduled_;
  size_t started_ = 0;
  std::unique_ptr<Attempt> running_;
  double deadline_ = INFINITY;
};

// The sum of the counters that the running members print when they are asked to stop.
Answer stop_members(const std::vector<Unit>& units, const Signals& signals) {
  std::vector<Attempt*> attempts;
  for (const Unit& unit : units) {
    if (unit.busy()) attempts.push_back(unit.running());
  }
  for (Attempt* attempt : attempts) attempt->ask_to_stop();
  const double deadline = now() + kFarewellSeconds;
  Answer total;
  total.decisions = total.conflicts = 0;
  for (Attempt* attempt : attempts) {
    while (!attempt->ended() && now() < deadline) signals.wait_until(deadline);
    const Answer printed = attempt->printed();
    *total.decisions += printed.decisions.value_or(0);
    *total.conflicts += printed.conflicts.value_or(0);
  }
  return total;
}

}  // namespace

RaceResult race(const Plan& plan, const Task& task) {
  const Signals signals;
  std::vector<Unit> units(plan.begin(), plan.end());
  bool any_started = false;
  while (!stop_requested()) {
    bool busy = false;
    double deadline = INFINITY;
    for (Unit& unit : units) {
      if (std::unique_ptr<Attempt> attempt = unit.take_ended()) {
        Answer answer = attempt->checked_answer();
        if (answer.verdict != Report::unknown) return {std::move(answer), std::move(attempt)};
        any_started |= attempt->could_start();
      }
      unit.advance(task);
      busy |= unit.busy();
      deadline = std::min(deadline, unit.deadline());
    }
    if (!busy && !any_started) {
      throw std::runtime_error("no member could be started; put their commands on the PATH");
    }
    if (!busy) return {};
    signals.wait_until(deadline);
  }
  return {stop_members(units, signals), nullptr};
}

}  // namespace adssec
