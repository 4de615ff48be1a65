#include "formula/proof.hpp"

#include <cerrno>
#include <charconv>
#include <cstring>
#include <stdexcept>
#include <utility>

namespace adssec {

Proof::Proof(const std::string& path) : path_(path), file_(std::fopen(path.c_str(), "wb")) {
  if (!file_) fail();
}

Proof::~Proof() {
  if (file_) std::fclose(file_);
}

void Proof::add(const int32_t* literals, size_t size) { append(literals, size); }

void Proof::remove(const int32_t* literals, size_t size) {
  buffer_ += "d ";
  append(literals, size);
}

void Proof::close() {
  flush();
  if (std::fclose(std::exchange(file_, nullptr)) != 0) fail();
}

void Proof::append(const int32_t* literals, size_t size) {
  for (size_t k = 0; k < size; k++) {
    char digits[16];
    char* end = std::to_chars(digits, digits + sizeof digits - 1, literals[k]).ptr;
    *end++ = ' ';
    buffer_.append(digits, end);
  }
  buffer_ += "0\n";
  if (buffer_.size() >= (1 << 16)) flush();
}

void Proof::flush() {
  if (std::fwrite(buffer_.data(), 1, buffer_.size(), file_) != buffer_.size()) fail();
  buffer_.clear();
}

void Proof::fail() const {
  throw std::runtime_error("cannot write the proof " + path_ + ": " + std::strerror(errno));
}

}  // namespace adssec
