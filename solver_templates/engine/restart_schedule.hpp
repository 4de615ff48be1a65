// The restart policies that the parameters choose between. The restart formula has the last word.
#pragma once

#include <algorithm>
#include <cstdint>

#include "engine/averages.hpp"
#include "formula/options.hpp"

namespace adssec {

// 1, 1, 2, 1, 1, 2, 4, ... by Knuth's reluctant doubling.
class Luby {
 public:
  uint64_t value() const { return value_; }

  void advance() {
    if ((run_ & -run_) == value_) {
      run_++;
      value_ = 1;
    } else {
      value_ *= 2;
    }
  }

 private:
  uint64_t run_ = 1, value_ = 1;
};

// ManySAT's cutoff from the mean backjumps of the last two runs (Hamadi, Jabbour and Sais 2009).
inline double jump_cutoff(double earlier, double later) {
  const double x = 1 - std::min(earlier, later) / std::max(earlier, later), square = x * x;
  // A series for cos x on [0, 1], since C libraries round it differently.
  const double cosine = 1 - square / 2 * (1 - square / 12 * (1 - square / 30 * (1 - square / 56)));
  return 1200 / later * cosine;
}

class RestartSchedule {
 public:
  explicit RestartSchedule(const Options& options)
      : cutoff_(options.restart_interval),
        recent_glue_(options.restarts == Restarts::window ? options.restart_interval : 0) {}

  uint64_t since() const { return since_; }
  double fast_glue() const { return fast_glue_.value(); }
  double slow_glue() const { return slow_glue_.value(); }

  void on_conflict(const Options& options, uint32_t glue, uint32_t jump, uint32_t trail) {
    since_++;
    conflicts_++;
    fast_glue_.add(glue);
    slow_glue_.add(glue);
    if (options.restarts == Restarts::jumps) jumps_ += jump;
    if (options.block_restarts) block_if_promising(trail);
    if (options.restarts == Restarts::window) {
      recent_glue_.add(glue);
      all_glue_ += glue;
    }
  }

  bool due(const Options& options, bool stable) const {
    if (stable) return since_ >= stable_luby_.value() * options.stable_interval;
    switch (options.restarts) {
      case Restarts::window:
        return recent_glue_.full() &&
               recent_glue_.mean() > options.restart_margin * all_glue_ / double(conflicts_);
      case Restarts::average:
        return since_ >= blocked_at_ + options.restart_interval &&
               fast_glue() > options.restart_margin * slow_glue();
      default:
        return double(since_ - blocked_at_) >= cutoff_;
    }
  }

  void on_restart(const Options& options, bool stable) {
    if (stable) {
      stable_luby_.advance();
    } else {
      advance_cutoff(options);
    }
    recent_glue_.clear();
    since_ = blocked_at_ = jumps_ = 0;
  }

  void on_mode_switch() { stable_luby_ = Luby(); }

 private:
  // A long trail hints that a model is near (Audemard and Simon 2012).
  void block_if_promising(uint32_t trail) {
    trail_.add(trail);
    if (conflicts_ <= 10000 || trail <= 1.4 * trail_.value()) return;
    recent_glue_.clear();
    blocked_at_ = since_;
  }

  void advance_cutoff(const Options& options) {
    if (options.restarts == Restarts::luby) {
      luby_.advance();
      cutoff_ = double(luby_.value()) * options.restart_interval;
    } else if (options.restarts == Restarts::geometric) {
      cutoff_ *= 1.5;
    } else if (options.restarts == Restarts::arithmetic) {
      cutoff_ += options.restart_interval;
    } else if (options.restarts == Restarts::jumps && since_ > 0) {
      const double mean_jump = double(jumps_) / double(since_);
      if (last_mean_jump_ > 0) cutoff_ = jump_cutoff(last_mean_jump_, mean_jump);
      last_mean_jump_ = mean_jump;
    }
  }

  uint64_t conflicts_ = 0, since_ = 0, blocked_at_ = 0, jumps_ = 0;
  double cutoff_, all_glue_ = 0, last_mean_jump_ = 0;
  Luby luby_, stable_luby_;
  Window recent_glue_;
  MovingAverage fast_glue_{33}, slow_glue_{1e4}, trail_{5000};
};

}  // namespace adssec
