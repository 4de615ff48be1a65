#include "programs/competition.hpp"

#include <cstdio>
#include <optional>
#include <utility>

#include "command/command.hpp"
#include "programs/proof_listener.hpp"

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

class ProgramListener final : public ProofListener {
 public:
  using ProofListener::ProofListener;

  bool interrupted() override { return stop_requested(); }
  void left_out_for_proof(const char* technique) override {
    add_comment(std::string(technique) + " leaves out the steps that cannot write a DRAT proof");
  }
};

}  // namespace

void add_comment(const std::string& comment) { pending_comments.push_back(comment); }

void print_result(const Result& result) {
  std::fputs(competition_output(report_of(result), 0).c_str(), stdout);
}

int competition_main(int argc, char** argv,
                     const std::function<Result(const Formula&, Listener&)>& solve,
                     Interface interface) {
  Program program{interface, {}, kExportedMark, "", nullptr};
  for (const auto& counter : report_of({}).counters) program.counters.push_back(counter.first);
  program.solve = [&](const Formula& formula, const Arguments& arguments) {
    std::optional<Proof> proof;
    if (arguments.proof) proof.emplace(*arguments.proof, arguments.binary_proof);
    ProgramListener listener(proof ? &*proof : nullptr);
    Result result = solve(formula, listener);
    if (proof) proof->close();
    Report report = report_of(result);
    if (result.answer == Answer::satisfiable) report.model = std::move(result.model);
    return report;
  };
  return run_program(argc, argv, program);
}

}  // namespace adssec
