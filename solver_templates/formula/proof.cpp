#include "formula/proof.hpp"

#include <charconv>

#include "formula/output.hpp"

namespace adssec {

Proof::Proof(const std::string& path, bool binary)
    : output_(std::make_unique<ProofOutput>(path)), binary_(binary) {}

Proof::~Proof() = default;

void Proof::add(const int32_t* literals, size_t size) {
  if (binary_) buffer_ += 'a';
  append(literals, size);
}

void Proof::remove(const int32_t* literals, size_t size) {
  buffer_ += binary_ ? "d" : "d ";
  append(literals, size);
}

void Proof::close() {
  flush();
  output_->close();
}

void Proof::append(const int32_t* literals, size_t size) {
  if (binary_) {
    for (size_t k = 0; k < size; k++) append_binary(literals[k]);
    buffer_ += '\0';
  } else {
    for (size_t k = 0; k < size; k++) append_text(literals[k]);
    buffer_ += "0\n";
  }
  if (buffer_.size() >= (1 << 16)) flush();
}

void Proof::append_text(int32_t literal) {
  char digits[16];
  char* end = std::to_chars(digits, digits + sizeof digits - 1, literal).ptr;
  *end++ = ' ';
  buffer_.append(digits, end);
}

// Twice the variable, plus 1 if negated, in groups of seven bits with the lowest first.
void Proof::append_binary(int32_t literal) {
  uint32_t code = literal < 0 ? 2 * uint32_t(-literal) + 1 : 2 * uint32_t(literal);
  for (; code > 0x7f; code >>= 7) buffer_ += char(0x80 | (code & 0x7f));
  buffer_ += char(code);
}

void Proof::flush() {
  output_->write(buffer_);
  buffer_.clear();
}

}  // namespace adssec
