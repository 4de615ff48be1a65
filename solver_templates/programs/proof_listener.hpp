// Sends a solver's steps to a proof, if there is one, and counts what writing them costs.
#pragma once

#include <vector>

#include "formula/counters.hpp"
#include "formula/listener.hpp"
#include "formula/proof.hpp"

namespace adssec {

class ProofListener : public Listener {
 public:
  explicit ProofListener(Proof* proof) : proof_(proof) { wants_learnt = wants_proof = proof; }

  void learnt(Literals clause, uint32_t) override { added(clause); }
  void added(Literals clause) override { proof_->add(signed_numbers(clause), clause.size); }
  void deleted(Literals clause) override { proof_->remove(signed_numbers(clause), clause.size); }

  // The ledger does not count these, so that asking for a proof does not change a search.
  uint64_t ticks = 0;

 private:
  const int32_t* signed_numbers(Literals clause) {
    ticks += Work::proof_line(clause.size);
    line_.clear();
    for (const Lit literal : clause) line_.push_back(literal.dimacs());
    return line_.data();
  }

  Proof* const proof_;
  std::vector<int32_t> line_;
};

}  // namespace adssec
