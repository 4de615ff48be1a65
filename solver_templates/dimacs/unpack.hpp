// Unpacks archives with the system's gzip, xz or bzip2, so that a solver links no library.
#pragma once

#include <string>
#include <string_view>

namespace adssec {

inline bool starts_with(std::string_view text, std::string_view prefix) {
  return text.substr(0, prefix.size()) == prefix;
}

// The program that unpacks these bytes, or null if they are not packed.
const char* unpacker_for(std::string_view bytes);

// Throws std::runtime_error if the program is missing or the archive is broken.
std::string unpack(const std::string& tool, std::string_view packed);

}  // namespace adssec
