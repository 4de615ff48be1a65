// Writes a DRAT proof, as text or in the binary form.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

namespace adssec {

class ProofOutput;

// Every method throws std::runtime_error, naming the file, if it cannot be written.
class Proof {
 public:
  // The path "-" is standard output, and one that ends as a packed file does is packed.
  explicit Proof(const std::string& path, bool binary = false);
  ~Proof();

  // Literals are signed, and numbered as in the input file.
  void add(const int32_t* literals, size_t size);
  void remove(const int32_t* literals, size_t size);
  // Call this before announcing the answer: only then is the proof known to be whole.
  void close();

 private:
  void append(const int32_t* literals, size_t size);
  void append_text(int32_t literal);
  void append_binary(int32_t literal);
  void flush();

  const std::unique_ptr<ProofOutput> output_;
  const bool binary_;
  std::string buffer_;
};

}  // namespace adssec
