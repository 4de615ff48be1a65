// A schedule or portfolio as one solver: `solver [FILE [PROOF]]`.

#include <charconv>
#include <cstdio>
#include <optional>
#include <stdexcept>

#include "command/command.hpp"
#include "launcher/race.hpp"

namespace adssec {
namespace {

constexpr size_t kBlockSize = 1 << 16;

std::string describe(const Plan& plan) {
  std::string text = "It solves the formula with the first of these to answer:\n";
  for (size_t unit = 0; unit < plan.size(); ++unit) {
    for (const Member& member : plan[unit]) {
      char slice[32] = "";
      if (member.seconds > 0 && &member != &plan[unit].back()) {
        std::snprintf(slice, sizeof slice, " for %g s", member.seconds);
      }
      text += "  unit " + std::to_string(unit + 1) + ": " + member.name + slice + " (" +
              (member.embedded() ? "embedded" : member.command[0]) + ")\n";
    }
  }
  return text;
}

std::string proof_refusal(const Plan& plan) {
  for (const auto& unit : plan) {
    for (const Member& member : unit) {
      if (member.proves) continue;
      return "cannot write a proof, because " + member.name +
             " is an outside solver; leave out PROOF";
    }
  }
  return "";
}

void write_plain(const Formula& formula, NamelessFile& file) {
  std::string block =
      "p cnf " + std::to_string(formula.variables) + " " + std::to_string(formula.clauses) + "\n";
  for (const int32_t literal : formula.literals) {
    char digits[12];
    block.append(digits, std::to_chars(digits, digits + sizeof digits, literal).ptr);
    block += literal ? ' ' : '\n';
    if (block.size() < kBlockSize) continue;
    if (stop_requested()) return;
    file.append(block);
    block.clear();
  }
  file.append(block);
}

Report report_of(RaceResult result) {
  Answer& answer = result.answer;
  Report report;
  report.verdict = answer.verdict;
  if (result.winner) report.comments = {"answered by " + result.winner->member().name};
  if (answer.decisions) report.counters.emplace_back("decisions", *answer.decisions);
  if (answer.conflicts) report.counters.emplace_back("conflicts", *answer.conflicts);
  if (answer.verdict == Report::satisfiable) report.model = std::move(answer.model);
  return report;
}

Report solve(const Plan& plan, const Formula& formula, const Arguments& arguments) {
  std::optional<ProofOutput> proof;
  if (arguments.proof) proof.emplace(*arguments.proof);
  NamelessFile plain;
  write_plain(formula, plain);

  const Task task{formula, plain.path(), proof.has_value(), arguments.binary_proof};
  RaceResult result = race(plan, task);
  if (proof) {
    if (result.answer.verdict == Report::unsatisfiable) result.winner->proof().copy_to(*proof);
    proof->close();
  }
  return report_of(std::move(result));
}

}  // namespace
}  // namespace adssec

int main(int count, char** words) try {
  using namespace adssec;
  const Plan plan = read_plan();
  return run_program(count, words,
                     {kInterface,
                      {"decisions", "conflicts"},
                      describe(plan),
                      proof_refusal(plan),
                      [&](const Formula& formula, const Arguments& arguments) {
                        return solve(plan, formula, arguments);
                      }});
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
