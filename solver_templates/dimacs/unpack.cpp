#include "dimacs/unpack.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>

#include <cerrno>
#include <cstring>
#include <stdexcept>

#include "dimacs/descriptor.hpp"
#include "dimacs/limits.hpp"

extern char** environ;

namespace adssec {
namespace {

[[noreturn]] void fail_to_unpack() {
  throw std::runtime_error(std::string("cannot be unpacked: ") + std::strerror(errno));
}

struct Pipe {
  Pipe() {
    int ends[2];
    if (pipe(ends) != 0) fail_to_unpack();
    reader.reset(ends[0]);
    writer.reset(ends[1]);
    for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
  }
  Descriptor reader, writer;
};

pid_t start(const Packer& packer, const Pipe& input, const Pipe& output) {
  const std::string tool = packer.program;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input.reader.number(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output.writer.number(), STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  const char* const words[] = {packer.program, "-dc", packer.unpack_option, nullptr};
  pid_t child;
  const int error =
      posix_spawnp(&child, words[0], &actions, nullptr, const_cast<char* const*>(words), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error == 0) return child;
  throw std::runtime_error("cannot start '" + tool + "' to unpack it (" + std::strerror(error) +
                           "); install " + tool + ", or unpack the file first");
}

// Feeds and drains by turns, since either pipe can fill. The input's reading end stays open
// here, so a tool that gives up early cannot raise SIGPIPE.
std::string exchange(std::string_view packed, Pipe& input, const Pipe& output, size_t enough) {
  fcntl(input.writer.number(), F_SETFL, O_NONBLOCK);
  const size_t packed_bytes = packed.size();
  std::string text;
  for (;;) {
    pollfd ends[] = {{output.reader.number(), POLLIN, 0}, {input.writer.number(), POLLOUT, 0}};
    if (poll(ends, 2, -1) < 0 && errno != EINTR) fail_to_unpack();
    if (ends[1].revents) {
      const ssize_t count = write(ends[1].fd, packed.data(), packed.size());
      if (count > 0) packed.remove_prefix(count);
      if (packed.empty()) input.writer.reset();
    }
    if (ends[0].revents) {
      const ssize_t count = append_from(ends[0].fd, text);
      if (count == 0 || text.size() >= enough) return text;
      if (count < 0 && errno != EINTR) fail_to_unpack();
      check_growth(text.size(), packed_bytes - packed.size());
    }
  }
}

std::string run_unpacker(const Packer& packer, std::string_view packed, size_t enough,
                         int& status) {
  Pipe input, output;
  const pid_t child = start(packer, input, output);
  output.writer.reset();
  std::string text = exchange(packed, input, output, enough);
  input.writer.reset();
  output.reader.reset();
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) fail_to_unpack();
  }
  return text;
}

}  // namespace

bool is_archive(std::string_view bytes) {
  return starts_with(bytes, "PK\3\4") || starts_with(bytes, "7z\xbc\xaf") ||
         (bytes.size() > 262 && bytes.substr(257, 5) == "ustar");
}

std::string unpack_head(const Packer& packer, std::string_view packed, size_t size) {
  int status;
  return run_unpacker(packer, packed, size, status);
}

std::string unpack(const Packer& packer, std::string_view packed) {
  const std::string tool = packer.program;
  int status;
  std::string text = run_unpacker(packer, packed, std::string::npos, status);
  if (WIFSIGNALED(status)) {
    throw std::runtime_error("cannot be unpacked: " + tool + " was ended by signal " +
                             std::to_string(WTERMSIG(status)));
  }
  if (WEXITSTATUS(status) != 0) {
    throw std::runtime_error("broken " + tool + " archive; copy or download it again");
  }
  return text;
}

}  // namespace adssec
