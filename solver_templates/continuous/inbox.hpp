// Leaving a formula for `adssec learn`. Any number of solvers do so at once, without a lock.
//
// A record is named TIME-PROCESS-BYTES.formula. It holds 32-bit numbers in this machine's byte
// order: the format, 1 if a proof was wanted, the variables, and then the clauses as in DIMACS.
#pragma once

#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cinttypes>
#include <cstdio>
#include <string>
#include <utility>
#include <vector>

#include "formula/formula.hpp"
#include "formula/output.hpp"

namespace adssec {

class Inbox {
 public:
  Inbox(std::string folder, uint64_t bytes) : folder_(std::move(folder) + "/"), bytes_(bytes) {}

  // A failure costs one warning, and never the answer.
  void record(const Formula& formula, bool proof) const {
    const int32_t head[] = {kFormat, proof, int32_t(formula.variables)};
    const std::string_view clauses(reinterpret_cast<const char*>(formula.literals.data()),
                                   sizeof(int32_t) * formula.literals.size());
    const uint64_t size = sizeof head + clauses.size();
    if (size > std::min(bytes_, kLargestRecord)) return warn("it is too large");
    make_room(size);

    const std::string path = folder_ + fresh_name(size), draft = path + ".partial";
    // Its default action, under `ulimit -f`, would end the solver.
    const auto handler = signal(SIGXFSZ, SIG_IGN);
    const int file = open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    bool whole = file >= 0 &&
                 write_whole(file, {reinterpret_cast<const char*>(head), sizeof head}) &&
                 write_whole(file, clauses);
    if (file >= 0) whole &= close(file) == 0;
    if (!whole || rename(draft.c_str(), path.c_str()) != 0) {
      warn("cannot write in " + folder_ + ": " + std::strerror(errno));
      unlink(draft.c_str());
    }
    signal(SIGXFSZ, handler);
  }

 private:
  static constexpr int32_t kFormat = 1;
  // Writing more would hold up the answer.
  static constexpr uint64_t kLargestRecord = 32 << 20;
  static constexpr size_t kMostRecords = 1000;

  static void warn(const std::string& cause) {
    std::fprintf(stderr, "c warning: the formula is not recorded: %s\n", cause.c_str());
  }

  static std::string fresh_name(uint64_t size) {
    const std::chrono::nanoseconds now = std::chrono::system_clock::now().time_since_epoch();
    char name[80];
    std::snprintf(name, sizeof name, "%020" PRIu64 "-%d-%" PRIu64 ".formula", uint64_t(now.count()),
                  int(getpid()), size);
    return name;
  }

  // The oldest go, with any drafts that a kill has left. The names spare a `stat` of each.
  void make_room(uint64_t size) const {
    std::vector<std::pair<std::string, uint64_t>> records;
    if (DIR* listing = opendir(folder_.c_str())) {
      while (const dirent* entry = readdir(listing)) {
        uint64_t bytes = 0;
        int matched = 0;
        std::sscanf(entry->d_name, "%*[0-9]-%*[0-9]-%" SCNu64 ".formula%n", &bytes, &matched);
        if (matched > 0) records.emplace_back(entry->d_name, bytes);
      }
      closedir(listing);
    }
    std::sort(records.rbegin(), records.rend());
    for (size_t newer = 0; newer < records.size(); newer++) {
      size += records[newer].second;
      if (size > bytes_ || newer + 1 >= kMostRecords)
        unlink((folder_ + records[newer].first).c_str());
    }
  }

  const std::string folder_;
  const uint64_t bytes_;
};

}  // namespace adssec
