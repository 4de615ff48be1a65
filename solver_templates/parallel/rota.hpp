// Fewer cores than members: only so many threads run, and the rest sleep until they are called.
// Ticks alone say who is next, so with one core the order never depends on the system's scheduler.
#pragma once

#include <algorithm>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <vector>

namespace adssec {

// Turns grow with the run, since each begins with cold caches.
constexpr uint64_t end_of_turn(uint64_t ticks) {
  return ticks + std::clamp<uint64_t>(ticks / 16, 1'000'000, 20'000'000);
}

class Rota {
 public:
  Rota(size_t members, size_t cores) : crowded(cores < members), places_(members) {
    for (size_t k = 0; k < std::min(members, cores); k++) places_[k].stage = Stage::running;
  }

  // Returns once the member has a core.
  void enter(size_t member) {
    std::unique_lock<std::mutex> lock(mutex_);
    wait(member, lock);
  }

  // Ends the member's turn, and returns when its next one begins.
  void pass(size_t member, uint64_t ticks) {
    std::unique_lock<std::mutex> lock(mutex_);
    places_[member].ticks = ticks;
    places_[member].stage = Stage::waiting;
    call_next();
    wait(member, lock);
  }

  // Also for a member that has never entered.
  void leave(size_t member) {
    const std::lock_guard<std::mutex> lock(mutex_);
    const bool had_core = places_[member].stage == Stage::running;
    places_[member].stage = Stage::gone;
    if (had_core) call_next();
  }

  const bool crowded;

 private:
  enum class Stage { waiting, running, gone };

  struct Place {
    Stage stage = Stage::waiting;
    uint64_t ticks = 0;
    std::condition_variable called;
  };

  void wait(size_t member, std::unique_lock<std::mutex>& lock) {
    Place& place = places_[member];
    place.called.wait(lock, [&] { return place.stage == Stage::running; });
  }

  // The first of those with the fewest ticks, which makes up for a turn that ran over.
  void call_next() {
    Place* next = nullptr;
    for (Place& place : places_) {
      if (place.stage == Stage::waiting && (!next || place.ticks < next->ticks)) next = &place;
    }
    if (!next) return;
    next->stage = Stage::running;
    next->called.notify_one();
  }

  std::mutex mutex_;
  std::vector<Place> places_;
};

}  // namespace adssec
