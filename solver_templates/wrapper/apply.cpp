// A user's solver with its options, as one file. It becomes the solver, so that signals, streams
// and the exit status are the solver's own.
//
// adssec/outside/wrapping.py appends a table, the table's offset in 20 digits, and a trailer. The
// table is a list of pieces: a letter, a size in 20 digits, and that many bytes.
//
//   T  text, which goes on the current word
//   F  a file's content; its path goes on the current word
//   I  the instance, which is the caller's last argument, goes on the current word
//   W  the current word ends
//   O  the same, for a tuned option: it is left out if the caller only asks about the solver
//   A  all the caller's arguments, each as a word

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

namespace {

constexpr std::string_view kTrailer = "adssec-wrapped-solver 1";
constexpr size_t kDigits = 20;
// Kissat and CaDiCaL take these only as their first argument.
constexpr std::string_view kQuestions[] = {"-h",      "--help",      "--version",
                                           "--build", "--copyright", "--banner",
                                           "--id",    "--compiler",  "--range"};

[[noreturn]] void fail(const std::string& what, const char* cause = std::strerror(errno)) {
  std::fprintf(stderr, "error: %s: %s\n", what.c_str(), cause);
  std::exit(1);
}

[[noreturn]] void fail_damaged() { fail("this program is damaged or stripped", "export it again"); }

std::string read_self() {
  const int file = open("/proc/self/exe", O_RDONLY | O_CLOEXEC);
  struct stat status;
  if (file < 0 || fstat(file, &status) < 0) fail("cannot read /proc/self/exe");
  std::string bytes(status.st_size, '\0');
  for (size_t done = 0; done < bytes.size();) {
    const ssize_t count = read(file, &bytes[done], bytes.size() - done);
    if (count <= 0) fail("cannot read /proc/self/exe");
    done += count;
  }
  return bytes;
}

std::string_view take(std::string_view& bytes, size_t count) {
  if (count > bytes.size()) fail_damaged();
  const std::string_view taken = bytes.substr(0, count);
  bytes.remove_prefix(count);
  return taken;
}

size_t take_number(std::string_view& bytes) {
  return std::strtoull(std::string(take(bytes, kDigits)).c_str(), nullptr, 10);
}

std::string_view table_of(std::string_view self) {
  std::string_view body = take(self, self.size() - kDigits - kTrailer.size());
  const size_t start = take_number(self);
  if (self != kTrailer) fail_damaged();
  take(body, start);
  return body;
}

// The file stays in memory and open, so nothing is left behind however the solver ends.
std::string path_of(std::string_view content) {
  // Through syscall, because the C library of older clusters has no memfd_create.
  const int file = syscall(SYS_memfd_create, "adssec", 0);
  if (file < 0) fail("cannot unpack the solver");
  while (!content.empty()) {
    const ssize_t count = write(file, content.data(), content.size());
    if (count < 0) fail("cannot unpack the solver");
    content.remove_prefix(count);
  }
  // Not /proc/self: the solver may be a script whose own children open the file.
  char process[32];
  const ssize_t length = readlink("/proc/self", process, sizeof process);
  if (length < 0) fail("cannot read /proc/self");
  return "/proc/" + std::string(process, length) + "/fd/" + std::to_string(file);
}

std::vector<std::string> command(std::string_view table, const std::vector<std::string>& given) {
  const bool asks =
      !given.empty() && std::count(std::begin(kQuestions), std::end(kQuestions), given[0]) > 0;
  std::vector<std::string> words;
  std::string word;
  while (!table.empty()) {
    const char kind = take(table, 1)[0];
    const size_t size = take_number(table);
    const std::string_view content = take(table, size);
    if (kind == 'T') {
      word += content;
    } else if (kind == 'F') {
      word += path_of(content);
    } else if (kind == 'I') {
      if (given.size() > 1) fail("too many arguments", "give the formula alone");
      word += given.empty() ? "/dev/stdin" : given.back();
    } else if (kind == 'W' || kind == 'O') {
      if (kind == 'W' || !asks) words.push_back(word);
      word.clear();
    } else if (kind == 'A') {
      words.insert(words.end(), given.begin(), given.end());
    } else {
      fail_damaged();
    }
  }
  if (words.empty()) fail_damaged();
  return words;
}

}  // namespace

int main(int count, char** given) {
  std::vector<std::string> words = command(table_of(read_self()), {given + 1, given + count});
  std::vector<char*> arguments;
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  execvp(arguments[0], arguments.data());
  fail("cannot start " + words[0]);
}
