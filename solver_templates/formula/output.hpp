// Where a proof goes: a file, standard output for "-", or a packer if the name ends as its files
// do.
#pragma once

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "formula/packers.hpp"

namespace adssec {

// Safe in a signal handler. If it returns false, errno has the cause.
inline bool write_whole(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) bytes.remove_prefix(count);
  }
  return true;
}

// Every method throws std::runtime_error, naming the file, if it cannot be written.
class ProofOutput {
 public:
  explicit ProofOutput(const std::string& path) : path_(path), packer_(packer_of_name(path)) {
    if (ends_with(path, ".7z") || ends_with(path, ".zip")) {
      fail("choose a name that ends in .gz, .bz2, .xz, .lzma or .zst to have it packed");
    }
    file_ = path == "-" ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                        : open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (file_ < 0) fail(std::strerror(errno));
    if (packer_) start_packer();
  }
  ProofOutput(const ProofOutput&) = delete;
  ProofOutput& operator=(const ProofOutput&) = delete;
  ~ProofOutput() {
    if (file_ >= 0) ::close(file_);
    if (process_ > 0) waitpid(process_, nullptr, 0);
  }

  void write(std::string_view bytes) {
    if (write_whole(file_, bytes)) return;
    if (packer_) fail_in_packer();
    fail(std::strerror(errno));
  }

  void close() {
    if (::close(std::exchange(file_, -1)) != 0) fail(std::strerror(errno));
    int status = 0;
    if (packer_ && (waitpid(std::exchange(process_, 0), &status, 0) < 0 || status != 0)) {
      fail_in_packer();
    }
  }

 private:
  void start_packer() {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) fail(std::strerror(errno));
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[0], STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, file_, STDOUT_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    // In a group of its own, the packer outlives Ctrl-C, and ends when its input does.
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    const char* const words[] = {packer_->program, "-c", packer_->pack_option, nullptr};
    const int error = posix_spawnp(&process_, words[0], &actions, &attributes,
                                   const_cast<char* const*>(words), environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    ::close(ends[0]);
    ::close(std::exchange(file_, ends[1]));
    if (error != 0) {
      ::close(file_);
      fail("cannot start '" + std::string(words[0]) + "' (" + std::strerror(error) +
           "); install it, or leave out " + std::string(packer_->suffix));
    }
    // A packer that gives up must cause a message. Handled, since children inherit ignoring.
    signal(SIGPIPE, [](int) {});
  }

  [[noreturn]] void fail_in_packer() const {
    fail(packer_->program + std::string(" failed; is the disk full?"));
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw std::runtime_error("cannot write the proof " + path_ + ": " + cause);
  }

  const std::string path_;
  const Packer* const packer_;
  int file_ = -1;
  pid_t process_ = 0;
};

}  // namespace adssec
