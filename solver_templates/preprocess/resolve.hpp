// Replaces one variable's clauses by their resolvents, if those are few and short enough.
#pragma once

#include <vector>

#include "preprocess/database.hpp"
#include "preprocess/gates.hpp"

namespace adssec::preprocessing {

class Resolver {
 public:
  Resolver(Database& database, const Options& options);

  // The resolvents may outnumber the clauses by `growth`.
  bool try_to_eliminate(Lit pivot, size_t growth);

 private:
  bool hopeless(Lit pivot, size_t limit);
  void gather(Side& side, Lit pivot);
  Span<const Antecedent> partners(size_t index) const;
  void set_marks(ClauseRef clause, uint8_t mark);
  uint32_t resolvent_size(const Antecedent& marked, const Antecedent& partner);
  bool resolvents_fit(size_t limit);
  bool is_plain(const Antecedent& one, const Antecedent& other) const;
  void add_resolvents();
  bool append_unmarked(ClauseRef partner);
  void save_clauses();

  Database& database_;
  const bool gates_;
  const uint32_t max_size_;
  Side positive_, negative_;
  bool has_gate_ = false;
  std::vector<Lit> resolvent_;
};

}  // namespace adssec::preprocessing
