#include "engine.hpp"
#undef Solver

namespace adssec {

Prebuilt::Prebuilt(const LoadedHeuristic& heuristic, Ledger&& ledger, const Clauses& clauses,
                   const std::vector<Traits>& traits)
    : solver_(new Solver<LoadedHeuristic>(heuristic, std::move(ledger), clauses, traits)) {}
Prebuilt::~Prebuilt() = default;
Answer Prebuilt::solve(const Budget& budget) { return solver_->solve(budget); }
Model Prebuilt::model() const { return solver_->model(); }
Work Prebuilt::work() const { return solver_->work(); }
Counters Prebuilt::counters() const { return solver_->counters(); }

}  // namespace adssec
