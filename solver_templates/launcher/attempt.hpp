// One run of one member on the instance.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "launcher/answer.hpp"
#include "launcher/nameless_file.hpp"
#include "launcher/plan.hpp"
#include "launcher/process_tree.hpp"

namespace adssec {

struct Task {
  const Formula& formula;
  // A clean, plain copy of the formula.
  std::string path;
  bool with_proof;
  bool binary_proof;
};

class Attempt {
 public:
  Attempt(const Member& member, const Task& task);

  const Member& member() const { return member_; }
  const NamelessFile& proof() const { return proof_; }
  bool ended() { return process_.status().has_value(); }
  void ask_to_stop() { process_.ask_to_stop(); }
  // What it has printed so far, unchecked.
  Answer printed() const;

  // Once it has ended:
  bool could_start() { return process_.status() != ProcessTree::kCannotStart; }
  // An answer that cannot be trusted is reported on stderr, and returned as unknown.
  Answer checked_answer();

 private:
  std::vector<std::string> prepare_command();
  void warn(const std::string& problem) const;
  std::string last_error_line() const;

  const Member& member_;
  const Task& task_;
  NamelessFile program_{NamelessFile::Use::program};
  NamelessFile output_, errors_, model_, proof_;
  // Last, so that it starts after its files exist and ends before they go.
  ProcessTree process_;
};

}  // namespace adssec
