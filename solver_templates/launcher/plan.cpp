#include "launcher/plan.hpp"

#include <fcntl.h>

#include <cstdlib>
#include <stdexcept>
#include <utility>

#include "launcher/nameless_file.hpp"

namespace adssec {
namespace {

constexpr std::string_view kTrailer = "adssec-exported-solver plan 1";
constexpr uint64_t kOffsetDigits = 20;

[[noreturn]] void fail_damaged() {
  throw std::runtime_error("this program's table of members is damaged or stripped; export again");
}

int open_self() {
  const int descriptor = open("/proc/self/exe", O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) fail_with_errno("cannot read /proc/self/exe");
  return descriptor;
}

std::string read_table() {
  const Descriptor self(open_self());
  const uint64_t end = lseek(self.number(), 0, SEEK_END) - kTrailer.size() - kOffsetDigits;
  const std::string tail = read_at(self.number(), end, kOffsetDigits + kTrailer.size());
  const uint64_t start = std::strtoull(tail.c_str(), nullptr, 10);
  if (tail.substr(kOffsetDigits) != kTrailer || start > end) fail_damaged();
  return read_at(self.number(), start, end - start);
}

class Fields {
 public:
  explicit Fields(std::string table) : table_(std::move(table)) {}

  std::string text() {
    const size_t end = table_.find('\0', next_);
    if (end == std::string::npos) fail_damaged();
    const size_t start = std::exchange(next_, end + 1);
    return table_.substr(start, end - start);
  }
  uint64_t count() { return std::strtoull(text().c_str(), nullptr, 10); }

 private:
  std::string table_;
  size_t next_ = 0;
};

}  // namespace

std::string Member::program() const {
  return read_at(Descriptor(open_self()).number(), offset, size);
}

Plan read_plan() {
  Fields fields(read_table());
  Plan plan(fields.count());
  for (std::vector<Member>& unit : plan) {
    unit.resize(fields.count());
    for (Member& member : unit) {
      member.name = fields.text();
      member.seconds = std::strtod(fields.text().c_str(), nullptr);
      member.offset = fields.count();
      member.size = fields.count();
      member.proves = fields.count();
      member.command.resize(fields.count());
      for (std::string& word : member.command) word = fields.text();
    }
  }
  return plan;
}

}  // namespace adssec
