// A specialist can be hopeless on the odd formula. Once its patience is spent, the stock solver
// runs beside it in turns, which bounds the worst case by a multiple of the stock solver's.
#pragma once

#include <algorithm>
#include <utility>

#include "programs/solving.hpp"

namespace adssec {

// Each solver may still need a clause that the other has deleted, so the proof deletes none.
class WithoutDeletions final : public Listener {
 public:
  explicit WithoutDeletions(Listener& inner) : Listener(inner), inner_(inner) {}

  void learnt(Literals clause, uint32_t glue) override { inner_.learnt(clause, glue); }
  void added(Literals clause) override { inner_.added(clause); }
  void left_out_for_proof(const char* technique) override { inner_.left_out_for_proof(technique); }
  bool interrupted() override { return inner_.interrupted(); }

 private:
  Listener& inner_;
};

// `input` is called for the formula only if the stock solver gets a turn.
template <class Specialist, class Stock, class Input>
Result search_giving_way(const Specialist& heuristic, const Stock& stock, Preprocessed prepared,
                         Input input, Budget budget = {}) {
  Listener* const listener = prepared.ledger.listener;
  Solver<Specialist> first(heuristic, std::move(prepared.ledger), prepared.clauses,
                           prepared.traits);
  prepared.clauses = {};
  prepared.traits = {};
  const auto patience = uint64_t(heuristic.options.patience * 1e6);
  Result own = result_of(first, {budget.decisions, std::min(patience, budget.ticks)}), other;
  const auto is_over = [&] {
    return own.answer != Answer::unknown || other.answer != Answer::unknown ||
           own.counters.ticks + other.counters.ticks > budget.ticks ||
           own.counters.decisions + other.counters.decisions >= budget.decisions ||
           (listener && listener->interrupted());
  };
  if (is_over()) return own;

  Preprocessed again = prepare(input(), stock, listener);
  Solver<Stock> second(stock, std::move(again.ledger), again.clauses);
  again.clauses = {};
  const double share = heuristic.options.stock_share;
  // Every turn begins with a restart, so the turns grow.
  for (double spent = 0; !is_over();) {
    spent += 0.2 * (spent + double(patience));
    other =
        result_of(second, {budget.decisions - own.counters.decisions,
                           std::min(uint64_t(share * spent), budget.ticks - own.counters.ticks)});
    if (is_over()) break;
    own = result_of(first, {budget.decisions - other.counters.decisions,
                            std::min(patience + uint64_t((1 - share) * spent),
                                     budget.ticks - other.counters.ticks)});
  }
  if (other.answer != Answer::unknown) std::swap(own, other);
  own.counters += other.counters;
  return own;
}

// From a formula to an answer, as an exported solver goes.
template <class Specialist, class Stock>
Result solve_giving_way(const Specialist& heuristic, const Stock& stock, const Formula& input,
                        Listener& listener, Budget budget = {}) {
  WithoutDeletions shared(listener);
  const auto formula = [&]() -> const Formula& { return input; };
  return search_giving_way(heuristic, stock, prepare(input, heuristic, &shared), formula, budget);
}

}  // namespace adssec
