// Running averages.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace adssec {

// Exponential, but a plain mean until it has seen enough, so that it has no start-up bias.
class MovingAverage {
 public:
  explicit MovingAverage(double span) : span_(span) {}
  double value() const { return value_; }

  void add(double sample) {
    if (seen_ < span_) weight_ = 1 / ++seen_;
    value_ += weight_ * (sample - value_);
  }

 private:
  double span_, seen_ = 0, weight_ = 1, value_ = 0;
};

// The mean of the last few samples.
class Window {
 public:
  explicit Window(size_t length) : samples_(length) {}
  bool full() const { return filled_ == samples_.size(); }
  double mean() const { return double(sum_) / double(filled_); }
  void clear() { sum_ = filled_ = next_ = 0; }

  void add(uint32_t sample) {
    if (full()) {
      sum_ -= samples_[next_];
    } else {
      filled_++;
    }
    sum_ += samples_[next_] = sample;
    if (++next_ == samples_.size()) next_ = 0;
  }

 private:
  std::vector<uint32_t> samples_;
  uint64_t sum_ = 0, filled_ = 0, next_ = 0;
};

}  // namespace adssec
