// Unpacks a file's bytes with one of the system's programs.
#pragma once

#include <string>
#include <string_view>

#include "formula/packers.hpp"

namespace adssec {

// Throws std::runtime_error if the program is missing, or the file is broken or too large.
std::string unpack(const Packer& packer, std::string_view packed);

// As much of the beginning as unpacks, but little more than `size` bytes. `packed` may be cut off.
std::string unpack_head(const Packer& packer, std::string_view packed, size_t size);

// Whether these bytes begin a zip, 7z or tar archive.
bool is_archive(std::string_view bytes);

}  // namespace adssec
