// A file descriptor that closes itself.
#pragma once

#include <unistd.h>

#include <string>

namespace adssec {

class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { reset(); }

  int number() const { return number_; }
  void reset(int number = -1) {
    if (number_ >= 0) close(number_);
    number_ = number;
  }

 private:
  int number_;
};

// One `read` onto the end of `bytes`, with that call's result.
inline ssize_t append_from(int descriptor, std::string& bytes) {
  char block[1 << 16];
  const ssize_t count = read(descriptor, block, sizeof block);
  if (count > 0) bytes.append(block, count);
  return count;
}

}  // namespace adssec
