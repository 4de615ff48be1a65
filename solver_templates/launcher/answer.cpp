#include "launcher/answer.hpp"

#include <algorithm>
#include <charconv>

namespace adssec {
namespace {

// Removes and returns the text up to the next separator; empty only at the end.
std::string_view take(std::string_view& text, const char* separators) {
  text.remove_prefix(std::min(text.find_first_not_of(separators), text.size()));
  const std::string_view part = text.substr(0, text.find_first_of(separators));
  text.remove_prefix(part.size());
  return part;
}

std::string_view take_word(std::string_view& line) { return take(line, " \t\r:"); }

template <typename Number>
std::optional<Number> to_number(std::string_view word) {
  Number number;
  const char* end = word.data() + word.size();
  const auto result = std::from_chars(word.data(), end, number);
  if (result.ec != std::errc() || result.ptr != end) return std::nullopt;
  return number;
}

void read_literals(std::string_view line, uint32_t variables, Answer& answer) {
  if (!answer.model) answer.model.emplace(size_t{variables} + 1, -1);
  while (const auto literal = to_number<int32_t>(take_word(line))) {
    const int64_t variable = *literal < 0 ? -int64_t{*literal} : *literal;
    if (variable <= variables) (*answer.model)[variable] = *literal > 0 ? 1 : -1;
  }
}

void read_counter(std::string_view line, Answer& answer) {
  std::string_view name = take_word(line);
  if (name == "c") name = take_word(line);
  const auto value = to_number<uint64_t>(take_word(line));
  if (value && (name == "decisions" || name == "Choices")) answer.decisions = value;
  if (value && (name == "conflicts" || name == "Conflicts")) answer.conflicts = value;
}

void read_verdict(std::string_view line, Answer& answer) {
  std::string_view word = take_word(line);
  if (word == "s") word = take_word(line);
  if (!take_word(line).empty()) return;
  if (word == "SATISFIABLE" || word == "SAT") answer.verdict = Report::satisfiable;
  if (word == "UNSATISFIABLE" || word == "UNSAT") answer.verdict = Report::unsatisfiable;
}

void read_lines(std::string_view text, bool bare_literals, uint32_t variables, Answer& answer) {
  while (!text.empty()) {
    const std::string_view line = take(text, "\n");
    std::string_view rest = line;
    const std::string_view first = take_word(rest);
    if (first == "v") {
      read_literals(rest, variables, answer);
    } else if (bare_literals && to_number<int32_t>(first)) {
      read_literals(line, variables, answer);
    } else {
      read_verdict(line, answer);
      read_counter(line, answer);
    }
  }
}

}  // namespace

Answer parse_answer(std::string_view output, std::string_view model_file, uint32_t variables) {
  Answer answer;
  read_lines(output, false, variables, answer);
  read_lines(model_file, true, variables, answer);
  return answer;
}

}  // namespace adssec
