#include "launcher/process_tree.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "launcher/nameless_file.hpp"

namespace adssec {
namespace {

constexpr int kPassOnStop = SIGUSR2;

int shell_status(int status) {
  return WIFEXITED(status) ? WEXITSTATUS(status) : ProcessTree::kSignalBase + WTERMSIG(status);
}

// A group of its own keeps the process clear of signals sent to the launcher's whole group.
void bind_to_parent(pid_t parent, int signal) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, signal);
  if (getppid() != parent) _exit(1);
}

pid_t parent_of(pid_t process) {
  const Descriptor file(open(("/proc/" + std::to_string(process) + "/stat").c_str(), O_RDONLY));
  std::string stat;
  append_from(file.number(), stat);
  // The name in brackets may hold any character.
  const size_t name_end = stat.rfind(')');
  int parent = 0;
  if (name_end != std::string::npos) std::sscanf(&stat[name_end], ") %*c %d", &parent);
  return parent;
}

void kill_children() {
  DIR* processes = opendir("/proc");
  if (!processes) return;
  while (const dirent* entry = readdir(processes)) {
    const pid_t process = std::atoi(entry->d_name);
    if (process > 0 && parent_of(process) == getpid()) kill(process, SIGKILL);
  }
  closedir(processes);
}

// Each death hands the next generation to the keeper, until none is left.
void kill_descendants() {
  while (true) {
    const pid_t ended = waitpid(-1, nullptr, WNOHANG);
    if (ended < 0) return;
    if (ended > 0) continue;
    kill_children();
    waitpid(-1, nullptr, 0);
  }
}

[[noreturn]] void become(const std::vector<std::string>& command, pid_t keeper) {
  bind_to_parent(keeper, SIGKILL);
  // The launcher's handler must not speak for a member that is stopped before it starts.
  signal(SIGTERM, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  std::vector<char*> words;
  for (const std::string& word : command) words.push_back(const_cast<char*>(word.c_str()));
  words.push_back(nullptr);
  execvp(words[0], words.data());
  dprintf(STDERR_FILENO, "%s: %s\n", words[0], std::strerror(errno));
  _exit(ProcessTree::kCannotStart);
}

// Whether the process has ended. It is left unreaped, so that its number stays reserved.
bool has_ended(pid_t process) {
  siginfo_t info{};
  waitid(P_PID, process, &info, WEXITED | WNOHANG | WNOWAIT);
  return info.si_pid == process;
}

[[noreturn]] void keep(const std::vector<std::string>& command, const sigset_t& awaited) {
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  const pid_t keeper = getpid();
  const pid_t member = fork();
  if (member < 0) _exit(ProcessTree::kCannotStart);
  if (member == 0) become(command, keeper);
  for (int signal = 0; signal != SIGTERM && !has_ended(member);) {
    signal = sigwaitinfo(&awaited, nullptr);
    if (signal == kPassOnStop) kill(member, SIGTERM);
  }
  kill(member, SIGKILL);
  kill(-member, SIGKILL);
  int status = 0;
  waitpid(member, &status, 0);
  kill_descendants();
  _exit(shell_status(status));
}

}  // namespace

ProcessTree::ProcessTree(const std::vector<std::string>& command, int output, int errors) {
  // Blocked before the fork, so that the keeper cannot miss an early request to stop.
  sigset_t awaited, before;
  sigemptyset(&awaited);
  sigaddset(&awaited, SIGCHLD);
  sigaddset(&awaited, SIGTERM);
  sigaddset(&awaited, kPassOnStop);
  sigprocmask(SIG_BLOCK, &awaited, &before);
  const pid_t launcher = getpid();
  keeper_ = fork();
  if (keeper_ == 0) {
    bind_to_parent(launcher, SIGTERM);
    dup2(output, STDOUT_FILENO);
    dup2(errors, STDERR_FILENO);
    dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
    keep(command, awaited);
  }
  sigprocmask(SIG_SETMASK, &before, nullptr);
  if (keeper_ < 0) fail_with_errno("cannot start a process");
}

ProcessTree::~ProcessTree() {
  if (status_) return;
  kill(keeper_, SIGTERM);
  waitpid(keeper_, nullptr, 0);
}

void ProcessTree::ask_to_stop() {
  if (!status_) kill(keeper_, kPassOnStop);
}

std::optional<int> ProcessTree::status() {
  int status = 0;
  if (!status_ && waitpid(keeper_, &status, WNOHANG) == keeper_) status_ = shell_status(status);
  return status_;
}

}  // namespace adssec
