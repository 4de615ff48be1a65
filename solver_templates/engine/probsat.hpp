// ProbSAT (Balint and Schoening 2012): flips a variable of a random broken clause, with chances
// that the heuristic's `flip` formula gives.
#pragma once

#include <algorithm>
#include <vector>

#include "engine/heuristic.hpp"
#include "engine/landscape.hpp"
#include "formula/counters.hpp"
#include "formula/random.hpp"

namespace adssec {

class ProbSat {
 public:
  ProbSat(const Clauses& clauses, const std::vector<Lit>& start, const Needs& needs)
      : landscape_(clauses, start),
        breaks_(start.size()),
        makes_(needs.makes ? start.size() : 0),
        flipped_at_(needs.flip_times ? start.size() : 0),
        known_(kSizes * kBreaks * (needs.makes ? kMakes : 1)) {
    size_t widest = 0;
    for (uint32_t id = 0; id < landscape_.size(); id++) {
      breaks_[landscape_.witness(id)]++;
      widest = std::max(widest, landscape_.clause(id).size);
      if (needs.makes && !landscape_.satisfied(id)) count_makes(id, 1);
    }
    sums_.resize(widest);
  }

  Literals model() const { return span_of(landscape_.assignment()); }

  // Flips for about this many ticks, the formula's own aside.
  template <class Heuristic>
  Answer run(const Heuristic& heuristic, uint64_t ticks, Random& random, Work& work) {
    const std::vector<uint32_t>& broken = landscape_.broken();
    const uint64_t most_visits = ticks * 16 / landscape_.ticks_for(16);
    uint64_t visits = 0;
    while (!broken.empty() && visits <= most_visits) {
      const Literals clause = landscape_.clause(broken[random.below(uint32_t(broken.size()))]);
      const Lit made = pick(heuristic, clause, random, work);
      const Var variable = made.var();
      const auto turned = [&](uint32_t id, int change) {
        breaks_[variable] -= change;
        if (heuristic.needs.makes) work.formula_ticks += 4 + count_makes(id, change);
      };
      const auto relied = [&](uint32_t, Var witness, int change) { breaks_[witness] += change; };
      visits += kVisitsPerFlip + 2 * clause.size + landscape_.flip(made, turned, relied);
      if (heuristic.needs.flip_times) flipped_at_[variable] = ++flips_;
    }
    work.specialist_ticks += landscape_.ticks_for(visits);
    return broken.empty() ? Answer::satisfiable : Answer::unknown;
  }

 private:
  // The chances for inputs below these are worked out only once, unless the formula reads `age`.
  static constexpr size_t kSizes = 16, kBreaks = 32, kMakes = 8;
  // What a flip costs besides its clauses.
  static constexpr uint64_t kVisitsPerFlip = 60;

  // e to the power of -cost, to a part in 10,000 for small costs, and the same with every library.
  static double chance_of(double cost) {
    const double x = cost == cost ? std::clamp(cost, -200.0, 200.0) / -256 : 0;
    double power = 1 + x * (1 + x * (0.5 + x * (1.0 / 6)));
    for (int squarings = 0; squarings < 8; squarings++) power *= power;
    return power;
  }

  size_t count_makes(uint32_t id, int change) {
    const Literals clause = landscape_.clause(id);
    for (const Lit literal : clause) makes_[literal.var()] += change;
    return clause.size;
  }

  template <class Heuristic>
  double chance(const Heuristic& heuristic, Var variable, size_t size, Work& work) {
    const bool ages = heuristic.needs.flip_times;
    const uint32_t breaks = breaks_[variable], makes = heuristic.needs.makes ? makes_[variable] : 0;
    const bool small = !ages && size < kSizes && breaks < kBreaks && makes < kMakes;
    const size_t place = (makes * kSizes + size) * kBreaks + breaks;
    if (__builtin_expect(small && known_[place] != 0, 1)) return known_[place];
    FlipInputs inputs{};
    inputs.breaks = breaks;
    inputs.makes = makes;
    inputs.size = double(size);
    if (ages) inputs.age = double(flips_ - flipped_at_[variable]);
    work.formula_ticks += 8 + heuristic.costs.flip / 2;
    const double result = chance_of(heuristic.flip(inputs));
    if (small) known_[place] = result;
    return result;
  }

  template <class Heuristic>
  Lit pick(const Heuristic& heuristic, Literals clause, Random& random, Work& work) {
    double sum = 0;
    for (size_t k = 0; k < clause.size; k++) {
      landscape_.expect(clause[k]);
      sums_[k] = sum += chance(heuristic, clause[k].var(), clause.size, work);
    }
    const double drawn = sum * random.fraction();
    size_t place = 0;
    for (size_t k = 0; k + 1 < clause.size; k++) place += sums_[k] <= drawn;
    return clause[place];
  }

  Landscape landscape_;
  // By variable.
  std::vector<uint32_t> breaks_, makes_;
  std::vector<uint64_t> flipped_at_;
  uint64_t flips_ = 0;
  // Each is 0 until it is known.
  std::vector<double> known_;
  std::vector<double> sums_;
};

}  // namespace adssec
