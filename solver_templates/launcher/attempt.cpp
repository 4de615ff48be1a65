#include "launcher/attempt.hpp"

#include <cstdio>
#include <cstring>

namespace adssec {
namespace {

bool replace_all(std::string& word, std::string_view placeholder, const std::string& path) {
  bool found = false;
  for (size_t at; (at = word.find(placeholder)) != std::string::npos; found = true) {
    word.replace(at, placeholder.size(), path);
  }
  return found;
}

}  // namespace

Attempt::Attempt(const Member& member, const Task& task)
    : member_(member),
      task_(task),
      process_(prepare_command(), output_.descriptor(), errors_.descriptor()) {}

std::vector<std::string> Attempt::prepare_command() {
  if (member_.embedded()) {
    program_.append(member_.program());
    if (!task_.with_proof) return {program_.path(), task_.path};
    if (!task_.binary_proof) return {program_.path(), task_.path, proof_.path()};
    return {program_.path(), task_.path, proof_.path(), "--binary"};
  }
  std::vector<std::string> command = member_.command;
  bool names_instance = false;
  for (std::string& word : command) {
    names_instance |= replace_all(word, "{instance}", task_.path);
    replace_all(word, "{model}", model_.path());
  }
  if (!names_instance) command.push_back(task_.path);
  return command;
}

Answer Attempt::printed() const {
  return parse_answer(output_.contents(), model_.contents(), task_.formula.variables);
}

Answer Attempt::checked_answer() {
  const int status = *process_.status();
  Answer answer = printed();
  if (status > ProcessTree::kSignalBase) {
    warn(std::string("crashed (") + strsignal(status - ProcessTree::kSignalBase) + ")");
    return {};
  }
  if (answer.verdict == Report::unknown || (status != 0 && status != answer.verdict)) {
    warn("gave no answer (exit status " + std::to_string(status) + ")" + last_error_line());
    return {};
  }
  if (answer.verdict != Report::satisfiable) return answer;
  if (!answer.model) {
    warn("gave no model to check; let its command print one, or write one to {model}");
  } else if (!satisfies(*answer.model, task_.formula)) {
    warn("gave a wrong model");
    return {};
  }
  return answer;
}

void Attempt::warn(const std::string& problem) const {
  std::fprintf(stderr, "c warning: %s %s\n", member_.name.c_str(), problem.c_str());
}

std::string Attempt::last_error_line() const {
  std::string text = errors_.contents();
  text.erase(text.find_last_not_of("\r\n") + 1);
  return text.empty() ? "" : ": " + text.substr(text.rfind('\n') + 1, 200);
}

}  // namespace adssec
