// Writes a DRAT proof as text.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <string>

namespace adssec {

// Every method throws std::runtime_error, naming the file, if it cannot be written.
class Proof {
 public:
  explicit Proof(const std::string& path);
  Proof(const Proof&) = delete;
  Proof& operator=(const Proof&) = delete;
  ~Proof();

  // Literals are signed, and numbered as in the input file.
  void add(const int32_t* literals, size_t size);
  void remove(const int32_t* literals, size_t size);
  // Call this before announcing the answer: only then is the proof known to be whole.
  void close();

 private:
  void append(const int32_t* literals, size_t size);
  void flush();
  [[noreturn]] void fail() const;

  std::string path_;
  std::FILE* file_;
  std::string buffer_;
};

}  // namespace adssec
