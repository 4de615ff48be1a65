#include "command/overwrite.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <stdexcept>

#include "dimacs/text.hpp"
#include "dimacs/unpack.hpp"

namespace adssec {
namespace {

// More than a block of bzip2, which unpacks only as a whole.
constexpr size_t kFirstHeadSize = 1 << 21;

bool is_input(const struct stat& target, const std::string& path) {
  struct stat input;
  const int found = path == "-" ? fstat(STDIN_FILENO, &input) : stat(path.c_str(), &input);
  return found == 0 && input.st_dev == target.st_dev && input.st_ino == target.st_ino;
}

bool is_named_as_formula(std::string name) {
  for (char& letter : name) letter = std::tolower(static_cast<unsigned char>(letter));
  if (const Packer* packer = packer_of_name(name)) name.resize(name.size() - packer->suffix.size());
  return ends_with(name, ".cnf") || ends_with(name, ".dimacs");
}

// Bare clauses read just as a proof does, so they count only after a comment or by their name.
bool holds_formula(const std::string& path) {
  for (size_t size = kFirstHeadSize;; size *= 8) {
    const Text head(path, size);
    std::string_view text = head.view();
    if (is_archive(text)) return true;
    for (bool commented = false;; commented = true) {
      text.remove_prefix(std::min(text.find_first_not_of(" \t\v\f\r\n"), text.size()));
      if (text.empty()) break;
      if (text[0] == 'c' || text[0] == 'C') {
        text.remove_prefix(std::min(text.find_first_of("\r\n"), text.size()));
        continue;
      }
      const bool header = starts_with(text, "p ") || starts_with(text, "p\t");
      const bool clause = text[0] == '-' || (text[0] >= '0' && text[0] <= '9');
      return header || (clause && (commented || is_named_as_formula(path)));
    }
    if (!head.is_cut()) return false;
  }
}

}  // namespace

void refuse_to_overwrite_formula(const std::string& target, const std::string& input,
                                 const std::string& role) {
  struct stat status;
  // Looking into a pipe or a device would take its bytes away.
  if (target == "-" || stat(target.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return;
  if (is_input(status, input)) {
    throw std::runtime_error("the " + role + " would overwrite the input; name another file");
  }
  try {
    if (status.st_size == 0 || !holds_formula(target)) return;
  } catch (const std::runtime_error& error) {
    throw std::runtime_error("the " + role + " would overwrite " + target +
                             ", which may hold a formula: " + error.what());
  }
  throw std::runtime_error("the " + role + " would overwrite the formula in " + target +
                           "; solve one formula at a time, and give the " + role + " another name");
}

}  // namespace adssec
