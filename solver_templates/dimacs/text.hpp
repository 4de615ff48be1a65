// A file's text as single bytes, whatever its compression and encoding.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace adssec {

class Text {
 public:
  // The path "-" is standard input. Throws std::runtime_error with the cause alone.
  explicit Text(const std::string& path);
  // Only the beginning of a regular file: about `size` bytes, even if the rest is broken.
  Text(const std::string& path, size_t size);
  Text(const Text&) = delete;
  Text& operator=(const Text&) = delete;

  // A zero byte follows the view, so that a scanning loop needs no bounds check.
  std::string_view view() const { return view_; }
  // Whether the file may hold more than was read.
  bool is_cut() const { return cut_; }

 private:
  struct Mapping {
    void* start = nullptr;
    size_t size = 0;
    ~Mapping();
  };

  void load(int descriptor);
  void own(std::string bytes);
  void decode();

  Mapping mapping_;
  std::string owned_;
  std::string_view view_;
  bool cut_ = false;
};

}  // namespace adssec
