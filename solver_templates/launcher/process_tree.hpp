// A command, and whatever it starts, that cannot outlive this object or the launcher.
//
// A keeper process stands between the two. It adopts the command's orphans, and the kernel tells
// it when the launcher dies, so it can clean up even after SIGKILL.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

namespace adssec {

class ProcessTree {
 public:
  // Exit statuses, as a shell gives them.
  static constexpr int kCannotStart = 127;
  static constexpr int kSignalBase = 128;

  ProcessTree(const std::vector<std::string>& command, int output, int errors);
  ProcessTree(const ProcessTree&) = delete;
  ProcessTree& operator=(const ProcessTree&) = delete;
  // Kills what still runs, and waits until it is gone.
  ~ProcessTree();

  // Sends the command SIGTERM, which it may answer or ignore.
  void ask_to_stop();
  // The command's exit status, once it has ended. SIGCHLD announces that.
  std::optional<int> status();

 private:
  pid_t keeper_;
  std::optional<int> status_;
};

}  // namespace adssec
