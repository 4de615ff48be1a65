#include "command/report.hpp"

#include <algorithm>
#include <ctime>

namespace adssec {
namespace {

std::string literal_of(const Model& model, uint32_t variable) {
  return (variable < model.size() && model[variable] > 0 ? "" : "-") + std::to_string(variable);
}

std::string comment_lines(const Report& report) {
  std::string text;
  for (std::string comment : report.comments) {
    // A line break in a member's name must not start a line of the answer.
    std::replace_if(
        comment.begin(), comment.end(), [](char c) { return c == '\n' || c == '\r'; }, ' ');
    text += "c " + comment + "\n";
  }
  return text;
}

std::string minisat_row(std::string name, const std::string& value) {
  std::replace(name.begin(), name.end(), '_', ' ');
  name.resize(22, ' ');
  return name + ": " + value + "\n";
}

const char* verdict_word(const Report& report, const char* unknown) {
  if (report.verdict == Report::unknown) return unknown;
  return report.verdict == Report::satisfiable ? "SATISFIABLE" : "UNSATISFIABLE";
}

}  // namespace

std::string competition_output(const Report& report, uint32_t variables) {
  std::string text = comment_lines(report);
  for (const auto& [name, value] : report.counters) {
    text += "c " + name + " " + std::to_string(value) + "\n";
  }
  text += std::string("s ") + verdict_word(report, "UNKNOWN") + "\n";
  if (!report.model) return text;
  size_t line_start = text.size();
  text += 'v';
  for (uint32_t variable = 1; variable <= variables; variable++) {
    text += ' ';
    text += literal_of(*report.model, variable);
    if (text.size() - line_start < 68) continue;
    line_start = text.size() + 1;
    text += "\nv";
  }
  return text += " 0\n";
}

std::string minisat_output(const Report& report) {
  std::string text = comment_lines(report);
  for (const auto& [name, value] : report.counters) {
    text += minisat_row(name, std::to_string(value));
  }
  if (!report.counters.empty()) {
    text += minisat_row("CPU time", std::to_string(double(std::clock()) / CLOCKS_PER_SEC) + " s");
    text += '\n';
  }
  return text + verdict_word(report, "INDETERMINATE") + "\n";
}

std::string minisat_result(const Report& report, uint32_t variables) {
  if (report.verdict == Report::unknown) return "INDET\n";
  if (report.verdict == Report::unsatisfiable) return "UNSAT\n";
  std::string text = "SAT\n";
  if (!report.model) return text;
  for (uint32_t variable = 1; variable <= variables; variable++) {
    text += literal_of(*report.model, variable);
    text += ' ';
  }
  return text += "0\n";
}

}  // namespace adssec
