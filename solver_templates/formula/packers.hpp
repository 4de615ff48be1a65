// The kinds of packed file. The system's programs do the work, so that a solver links no library.
#pragma once

#include <string_view>

namespace adssec {

inline bool starts_with(std::string_view text, std::string_view prefix) {
  return text.substr(0, prefix.size()) == prefix;
}

inline bool ends_with(std::string_view text, std::string_view suffix) {
  return text.size() >= suffix.size() && text.substr(text.size() - suffix.size()) == suffix;
}

struct Packer {
  std::string_view suffix, magic;
  const char* program;
  // What the program needs beside `-c` or `-dc`, or null.
  const char* pack_option = nullptr;
  const char* unpack_option = nullptr;
};

inline constexpr Packer kPackers[] = {
    {".gz", "\x1f\x8b", "gzip"},
    {".bz2", "BZh", "bzip2"},
    {".xz", {"\xfd\x37zXZ\0", 6}, "xz"},
    {".lzma", {"\x5d\0\0", 3}, "xz", "--format=lzma"},
    {".zst", "\x28\xb5\x2f\xfd", "zstd", nullptr, "--long=31"},
    // pzstd begins with a frame that holds no data.
    {".zst", "\x50\x2a\x4d\x18", "zstd", nullptr, "--long=31"},
};

// Null if these bytes are not packed.
inline const Packer* packer_of_content(std::string_view bytes) {
  for (const Packer& packer : kPackers) {
    if (starts_with(bytes, packer.magic)) return &packer;
  }
  return nullptr;
}

// Null if this name asks for no packing.
inline const Packer* packer_of_name(std::string_view name) {
  for (const Packer& packer : kPackers) {
    if (ends_with(name, packer.suffix)) return &packer;
  }
  return nullptr;
}

}  // namespace adssec
