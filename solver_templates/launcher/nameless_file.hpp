// Temporary files with no name in any folder: however the launcher ends, none is left behind.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "dimacs/descriptor.hpp"
#include "formula/output.hpp"

namespace adssec {

// Throws std::runtime_error with this text and the cause in errno.
[[noreturn]] void fail_with_errno(const std::string& what);

// Up to `size` bytes: fewer if the file ends first.
std::string read_at(int descriptor, uint64_t offset, uint64_t size);

class NamelessFile {
 public:
  // Data goes to TMPDIR if it can. A program stays in memory, as TMPDIR may forbid execution.
  enum class Use { data, program };
  explicit NamelessFile(Use use = Use::data);

  int descriptor() const { return file_.number(); }
  // Other processes of this user can open this while the launcher lives.
  const std::string& path() const { return path_; }

  void append(std::string_view bytes);
  std::string contents() const;
  void copy_to(ProofOutput& target) const;

 private:
  Descriptor file_;
  std::string path_;
};

}  // namespace adssec
