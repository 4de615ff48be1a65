#include "dimacs/unpack.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>

#include <cerrno>
#include <cstring>
#include <stdexcept>

#include "dimacs/descriptor.hpp"

extern char** environ;

namespace adssec {
namespace {

using namespace std::string_view_literals;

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

pid_t start(std::string tool, const Pipe& input, const Pipe& output) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input.reader.number(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output.writer.number(), STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  char flags[] = "-dc";
  char* const arguments[] = {tool.data(), flags, nullptr};
  pid_t child;
  const int error = posix_spawnp(&child, tool.c_str(), &actions, nullptr, arguments, environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error == 0) return child;
  throw std::runtime_error("cannot start '" + tool + "' to unpack it (" + std::strerror(error) +
                           "); install " + tool + ", or unpack the file first");
}

// Feeds and drains by turns, since either pipe can fill. The input's reading end stays open
// here, so a tool that gives up early cannot raise SIGPIPE.
std::string exchange(std::string_view packed, Pipe& input, const Pipe& output) {
  fcntl(input.writer.number(), F_SETFL, O_NONBLOCK);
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
      if (count == 0) return text;
      if (count < 0 && errno != EINTR) fail_to_unpack();
    }
  }
}

}  // namespace

const char* unpacker_for(std::string_view bytes) {
  if (starts_with(bytes, "\x1f\x8b")) return "gzip";
  if (starts_with(bytes, "\xfd\x37zXZ\0"sv)) return "xz";
  if (starts_with(bytes, "BZh")) return "bzip2";
  return nullptr;
}

std::string unpack(const std::string& tool, std::string_view packed) {
  Pipe input, output;
  const pid_t child = start(tool, input, output);
  output.writer.reset();
  std::string text = exchange(packed, input, output);
  input.writer.reset();
  int status;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) fail_to_unpack();
  }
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
