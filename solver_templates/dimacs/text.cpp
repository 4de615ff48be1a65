#include "dimacs/text.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "dimacs/descriptor.hpp"
#include "dimacs/limits.hpp"
#include "dimacs/unpack.hpp"

namespace adssec {
namespace {

using namespace std::string_view_literals;

#ifdef MAP_POPULATE
constexpr int kMapFlags = MAP_PRIVATE | MAP_POPULATE;
#else
constexpr int kMapFlags = MAP_PRIVATE;
#endif

[[noreturn]] void fail_to_read() {
  throw std::runtime_error(std::string("cannot be read: ") + std::strerror(errno));
}

std::string read_about(int descriptor, size_t enough, size_t expected) {
  std::string bytes;
  bytes.reserve(expected);
  while (bytes.size() < enough) {
    const ssize_t count = append_from(descriptor, bytes);
    if (count == 0) break;
    if (count < 0 && errno != EINTR) fail_to_read();
    check_size(bytes.size());
  }
  return bytes;
}

struct WideEncoding {
  size_t width;
  size_t low_byte;
  std::string_view mark;
};

// UTF-32 comes first because its little-endian mark begins with UTF-16's.
constexpr WideEncoding kWideEncodings[] = {
    {4, 0, "\xff\xfe\0\0"sv}, {4, 3, "\0\0\xfe\xff"sv}, {2, 0, "\xff\xfe"sv}, {2, 1, "\xfe\xff"sv}};

// Only comments may hold more than ASCII, so every other code unit becomes '?'.
char narrow(const char* unit, const WideEncoding& encoding) {
  for (size_t byte = 0; byte < encoding.width; byte++) {
    if (byte != encoding.low_byte && unit[byte] != 0) return '?';
  }
  return unit[encoding.low_byte];
}

bool starts_with_ascii(std::string_view bytes, const WideEncoding& encoding) {
  if (bytes.size() < encoding.width) return false;
  const char first = narrow(bytes.data(), encoding);
  return first > 0 && first != '?';
}

}  // namespace

Text::Mapping::~Mapping() {
  if (start) munmap(start, size);
}

Text::Text(const std::string& path) {
  const Descriptor file(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY));
  if (file.number() < 0) fail_to_read();
  load(file.number());
  if (const Packer* packer = packer_of_content(view_)) own(unpack(*packer, view_));
  decode();
}

Text::Text(const std::string& path, size_t size) {
  const Descriptor file(open(path.c_str(), O_RDONLY));
  if (file.number() < 0) fail_to_read();
  own(read_about(file.number(), size, 0));
  cut_ = view_.size() >= size;
  if (const Packer* packer = packer_of_content(view_)) own(unpack_head(*packer, view_, size));
  cut_ |= view_.size() >= size;
  decode();
}

void Text::load(int descriptor) {
  struct stat status;
  if (fstat(descriptor, &status) != 0) fail_to_read();
  const size_t size = S_ISREG(status.st_mode) ? status.st_size : 0;
  check_size(size);
  // The rest of a mapping's last page is zero, which gives the closing zero byte for free.
  if (size % sysconf(_SC_PAGESIZE) != 0 && lseek(descriptor, 0, SEEK_CUR) == 0) {
    void* start = mmap(nullptr, size, PROT_READ, kMapFlags, descriptor, 0);
    if (start != MAP_FAILED) {
      mapping_.start = start;
      mapping_.size = size;
      view_ = {static_cast<const char*>(start), size};
      return;
    }
  }
  own(read_about(descriptor, std::string::npos, size));
}

void Text::own(std::string bytes) {
  owned_ = std::move(bytes);
  view_ = owned_;
}

void Text::decode() {
  for (const WideEncoding& encoding : kWideEncodings) {
    if (starts_with(view_, encoding.mark)) {
      view_.remove_prefix(encoding.mark.size());
    } else if (!starts_with_ascii(view_, encoding)) {
      continue;
    }
    std::string narrowed(view_.size() / encoding.width, '\0');
    for (size_t unit = 0; unit < narrowed.size(); unit++) {
      narrowed[unit] = narrow(&view_[unit * encoding.width], encoding);
    }
    return own(std::move(narrowed));
  }
  while (starts_with(view_, "\xef\xbb\xbf")) view_.remove_prefix(3);
}

}  // namespace adssec
