// The members, read from the table that adssec/schedules/launcher.py appends to this program.
//
// The file ends with the table, the table's offset in 20 digits, and a trailer with the version.
// The table is text fields, each ended by a zero byte: the number of units; for each unit, the
// number of members; for each member, its name, seconds, offset, size, 1 if it writes proofs,
// number of words and words.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace adssec {

struct Member {
  std::string name;
  // Its slice of wall-clock time; 0 is no limit.
  double seconds = 0;
  // Where an embedded solver lies in this program's file.
  uint64_t offset = 0;
  uint64_t size = 0;
  // Whether it takes PROOF as the engine's exports do.
  bool proves = false;
  // An outside solver's command.
  std::vector<std::string> command;

  bool embedded() const { return size > 0; }
  std::string program() const;
};

// Each unit's members, in running order.
using Plan = std::vector<std::vector<Member>>;

Plan read_plan();

}  // namespace adssec
