// Runs the units in parallel, and each unit's members in their slices, until one answers.
#pragma once

#include <memory>

#include "launcher/attempt.hpp"

namespace adssec {

struct RaceResult {
  Answer answer;
  // Null if every member failed, or the launcher was asked to stop.
  std::unique_ptr<Attempt> winner;
};

// No member is running when this returns. Throws std::runtime_error if none could be started.
RaceResult race(const Plan& plan, const Task& task);

}  // namespace adssec
