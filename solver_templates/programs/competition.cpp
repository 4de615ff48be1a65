#include "programs/competition.hpp"

#include <cstdio>
#include <optional>
#include <utility>

#include "command/command.hpp"

namespace adssec {
namespace {

// It lets `adssec export` recognise a solver that it may embed, so it must stay in one piece.
[[gnu::used]] constexpr char kExportedMark[] = "adssec-exported-solver\n";

std::vector<std::string> pending_comments;

Report report_of(const Result& result) {
  const Counters& counters = result.counters;
  return {Report::Verdict(int(result.answer)),
          std::exchange(pending_comments, {}),
          {{"decisions", counters.decisions},
           {"conflicts", counters.conflicts},
           {"conflict_literals", counters.conflict_literals},
           {"ticks", counters.ticks}},
          std::nullopt};
}

}  // namespace

void ProofWriter::restated(Literals clause) { proof_.add(renumbered(clause), clause.size); }

void ProofWriter::deleted(Literals clause) { proof_.remove(renumbered(clause), clause.size); }

const int32_t* ProofWriter::renumbered(Literals clause) {
  buffer_.clear();
  for (const Lit literal : clause) {
    const int32_t variable = prepared_.input_variable[literal.var()];
    buffer_.push_back(literal.positive() ? variable : -variable);
  }
  return buffer_.data();
}

void add_comment(const std::string& comment) { pending_comments.push_back(comment); }

void print_result(const Result& result) {
  std::fputs(competition_output(report_of(result), 0).c_str(), stdout);
}

int competition_main(int argc, char** argv,
                     const std::function<Result(const Formula&, Proof*)>& solve,
                     Interface interface) {
  Program program{interface, {}, kExportedMark, "", nullptr};
  for (const auto& counter : report_of({}).counters) program.counters.push_back(counter.first);
  program.solve = [&](const Formula& formula, const Arguments& arguments) {
    std::optional<Proof> proof;
    if (arguments.proof) proof.emplace(*arguments.proof, arguments.binary_proof);
    Result result = solve(formula, proof ? &*proof : nullptr);
    if (proof) proof->close();
    Report report = report_of(result);
    if (result.answer == Answer::satisfiable) report.model = std::move(result.model);
    return report;
  };
  return run_program(argc, argv, program);
}

}  // namespace adssec
