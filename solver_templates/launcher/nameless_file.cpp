#include "launcher/nameless_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <stdexcept>

namespace adssec {
namespace {

std::string temporary_folder() {
  const char* folder = std::getenv("TMPDIR");
  return folder && *folder ? folder : "/tmp";
}

}  // namespace

void fail_with_errno(const std::string& what) {
  throw std::runtime_error(what + ": " + std::strerror(errno));
}

std::string read_at(int descriptor, uint64_t offset, uint64_t size) {
  std::string bytes(size, '\0');
  uint64_t done = 0;
  while (done < size) {
    const ssize_t count = pread(descriptor, &bytes[done], size - done, offset + done);
    if (count < 0) fail_with_errno("cannot read a file of the launcher");
    if (count == 0) break;
    done += count;
  }
  bytes.resize(done);
  return bytes;
}

NamelessFile::NamelessFile(Use use) {
  if (use == Use::data) {
    file_.reset(open(temporary_folder().c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600));
  }
  // Through syscall, because the C library of older clusters has no memfd_create.
  constexpr unsigned kCloseOnExec = 1;
  if (descriptor() < 0) file_.reset(syscall(SYS_memfd_create, "adssec", kCloseOnExec));
  if (descriptor() < 0) fail_with_errno("cannot create a temporary file");

  // Not /proc/self: a member may be a script whose own children open the file.
  char process[32];
  const ssize_t length = readlink("/proc/self", process, sizeof process);
  if (length < 0) fail_with_errno("cannot read /proc/self");
  path_ = "/proc/" + std::string(process, length) + "/fd/" + std::to_string(descriptor());
}

void NamelessFile::append(std::string_view bytes) {
  if (write_whole(descriptor(), bytes)) return;
  throw std::runtime_error("cannot write a temporary file in " + temporary_folder() + ": " +
                           std::strerror(errno) + "; free some space or set TMPDIR");
}

std::string NamelessFile::contents() const {
  struct stat status;
  if (fstat(descriptor(), &status) < 0) fail_with_errno("cannot read a temporary file");
  return read_at(descriptor(), 0, status.st_size);
}

void NamelessFile::copy_to(ProofOutput& target) const {
  for (uint64_t offset = 0;;) {
    const std::string block = read_at(descriptor(), offset, 1 << 20);
    if (block.empty()) return;
    target.write(block);
    offset += block.size();
  }
}

}  // namespace adssec
