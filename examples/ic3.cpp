// A model checker over IPASIR: IC3 (Bradley 2011), with one solver for each frame.
//
//   ic3 CIRCUIT.aig
//
// It reads binary AIGER 1.9, and prints "s SAFE" or "s UNSAFE" for the first bad state.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <initializer_list>
#include <memory>
#include <set>
#include <sstream>
#include <stdexcept>
#include <string>
#include <tuple>
#include <vector>

#include "ipasir.h"

namespace {

// In AIGER's literals: twice the variable, and one more if it is negated. 0 is false.
using Cube = std::vector<unsigned>;

struct Circuit {
  explicit Circuit(const char* path) : file(path, std::ios::binary) {
    std::string magic;
    if (!(file >> magic) || magic != "aig") throw std::runtime_error("this is no binary AIGER");
    Cube header = line();
    header.resize(9);
    variables = header[0], inputs = header[1], latches = header[2];
    if (variables != inputs + latches + header[4] || header[7] || header[8]) {
      throw std::runtime_error("the header is wrong, or asks for liveness");
    }
    for (unsigned k = 0; k < latches; k++) {
      const Cube latch = line();
      next.push_back(latch.at(0));
      reset.push_back(latch.size() > 1 ? latch[1] : 0);
    }
    Cube properties;
    for (unsigned k = 0; k < header[3] + header[5]; k++) properties.push_back(line().at(0));
    bad = properties.at(header[5] ? header[3] : 0);
    for (unsigned k = 0; k < header[6]; k++) constraints.push_back(line().at(0));
    for (unsigned gate = inputs + latches + 1; gate <= variables; gate++) {
      const unsigned left = 2 * gate - number();
      gates.push_back({left, left - number()});
    }
  }

  bool is_latch(unsigned variable) const { return variable > inputs && !is_gate(variable); }
  bool is_gate(unsigned variable) const { return variable > inputs + latches; }
  unsigned place(unsigned literal) const { return literal / 2 - inputs - 1; }
  unsigned primed(unsigned literal) const { return next[place(literal)] ^ (literal & 1); }
  bool is_false_at_reset(unsigned literal) const { return reset[place(literal)] == (literal & 1); }
  bool meets_reset(const Cube& cube) const {
    return std::none_of(cube.begin(), cube.end(), [&](unsigned l) { return is_false_at_reset(l); });
  }

  Cube line() {
    std::string text;
    if (!std::getline(file, text)) throw std::runtime_error("the file is cut off");
    std::istringstream words(text);
    Cube numbers;
    for (unsigned each; words >> each;) numbers.push_back(each);
    return numbers;
  }

  unsigned number() {
    for (unsigned value = 0, shift = 0; shift < 32; shift += 7) {
      const int byte = file.get();
      if (byte == EOF) break;
      value |= unsigned(byte & 127) << shift;
      if (byte < 128) return value;
    }
    throw std::runtime_error("a gate is cut off");
  }

  std::ifstream file;
  unsigned variables, inputs, latches, bad;
  Cube next, reset, constraints;
  std::vector<std::pair<unsigned, unsigned>> gates;
};

// One step of the circuit. A gate's clauses go to the solver when a call first needs them.
class Step {
 public:
  explicit Step(const Circuit& circuit) : circuit_(circuit), numbers_(circuit.variables + 1) {
    add({-(numbers_[0] = ++highest_)});
  }
  Step(const Step&) = delete;
  ~Step() { ipasir_release(solver_); }

  void exclude(const Cube& cube) { exclude_if(0, cube); }

  // Whether the assumptions can hold outside the cube `outside`, if that is given.
  bool allows(const Cube& assumptions, const Cube* outside = nullptr) {
    for (const unsigned literal : assumptions) encoded(literal);
    if (guard_) add({-guard_});
    guard_ = outside ? ++highest_ : 0;
    if (outside) {
      exclude_if(guard_, *outside);
      ipasir_assume(solver_, guard_);
      guards++;
    }
    for (const unsigned literal : assumptions) ipasir_assume(solver_, encoded(literal));
    const int answer = ipasir_solve(solver_);
    if (answer == 0) throw std::runtime_error("the solver gave up");
    return answer == 10;
  }

  bool needed(unsigned assumption) { return ipasir_failed(solver_, encoded(assumption)); }

  // Of the inputs and latches that the solver knows; inputs first.
  Cube model() {
    Cube values;
    for (const unsigned v : leaves_)
      values.push_back(2 * v + (ipasir_val(solver_, numbers_[v]) < 0));
    std::sort(values.begin(), values.end());
    return values;
  }

  unsigned guards = 0;

 private:
  void add(std::initializer_list<int> clause) {
    for (const int literal : clause) ipasir_add(solver_, literal);
    ipasir_add(solver_, 0);
  }

  void exclude_if(int guard, const Cube& cube) {
    for (const unsigned literal : cube) encoded(literal);
    if (guard) ipasir_add(solver_, -guard);
    for (const unsigned literal : cube) ipasir_add(solver_, -encoded(literal));
    ipasir_add(solver_, 0);
  }

  int encoded(unsigned literal) {
    if (!numbers_[literal / 2]) encode(literal / 2);
    return literal & 1 ? -numbers_[literal / 2] : numbers_[literal / 2];
  }

  void encode(unsigned root) {
    for (Cube open{root}; !open.empty();) {
      const unsigned variable = open.back();
      if (numbers_[variable]) {
        open.pop_back();
      } else if (!circuit_.is_gate(variable)) {
        const int leaf = numbers_[variable] = ++highest_;
        // Some solvers give no value to a variable that they have never seen.
        add({leaf, -numbers_[0]});
        leaves_.push_back(variable);
      } else {
        const auto [left, right] =
            circuit_.gates[variable - circuit_.inputs - circuit_.latches - 1];
        if (!numbers_[left / 2] || !numbers_[right / 2]) {
          open.insert(open.end(), {left / 2, right / 2});
          continue;
        }
        const int gate = numbers_[variable] = ++highest_, a = encoded(left), b = encoded(right);
        add({-gate, a}), add({-gate, b}), add({gate, -a, -b});
      }
    }
  }

  const Circuit& circuit_;
  void* const solver_ = ipasir_init();
  std::vector<int> numbers_;
  Cube leaves_;
  int highest_ = 0, guard_ = 0;
};

class Checker {
 public:
  explicit Checker(const Circuit& circuit) : circuit_(circuit), activity_(circuit.latches) {}

  bool is_safe() {
    for (size_t top = 0;; top++) {
      steps_.resize(top + 2);
      lemmas_.resize(top + 2);
      while (frame(top).allows({circuit_.bad})) {
        if (!block(lifted(frame(top).model(), {circuit_.bad}), top)) return false;
      }
      for (size_t level = 1; level <= top; level++) {
        for (const Cube& lemma : std::vector<Cube>(lemmas_[level])) {
          if (!frame(level).allows(primed(lemma))) learn(lemma, level + 1, level + 1);
        }
        if (lemmas_[level].empty()) return true;
      }
    }
  }

 private:
  // A solver is made anew after so many temporary clauses.
  static constexpr unsigned kMostGuards = 1000, kMostFailures = 3;

  Step& frame(size_t level) {
    if (steps_[level] && steps_[level]->guards < kMostGuards) return *steps_[level];
    Step& step = *(steps_[level] = std::make_unique<Step>(circuit_));
    for (const unsigned constraint : circuit_.constraints) step.exclude({constraint ^ 1});
    for (unsigned k = 0; level == 0 && k < circuit_.latches; k++) {
      if (circuit_.reset[k] < 2) step.exclude({2 * (circuit_.inputs + 1 + k) + circuit_.reset[k]});
    }
    for (size_t above = level; level > 0 && above < lemmas_.size(); above++) {
      for (const Cube& lemma : lemmas_[above]) step.exclude(lemma);
    }
    return step;
  }

  Cube primed(Cube cube) const {
    for (unsigned& literal : cube) literal = circuit_.primed(literal);
    return cube;
  }

  // The latches of the model that, with its inputs, are enough to reach the goal.
  Cube lifted(const Cube& model, Cube goal) {
    if (!lifter_ || lifter_->guards >= kMostGuards) lifter_ = std::make_unique<Step>(circuit_);
    goal.insert(goal.end(), circuit_.constraints.begin(), circuit_.constraints.end());
    if (lifter_->allows(model, &goal)) throw std::logic_error("a model misses its goal");
    Cube state;
    for (const unsigned literal : model) {
      if (circuit_.is_latch(literal / 2) && lifter_->needed(literal)) state.push_back(literal);
    }
    return state;
  }

  // Whether no state of the frame below, outside the cube, leads into it. If so, the cube shrinks.
  bool is_inductive(Cube& cube, size_t level) {
    Cube order = cube, core;
    std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return use(a) > use(b); });
    Step& below = frame(level - 1);
    if (below.allows(primed(order), &cube)) return false;
    bool avoids_reset = false;
    for (const unsigned literal : order) {
      if (!below.needed(circuit_.primed(literal))) continue;
      core.push_back(literal);
      avoids_reset |= circuit_.is_false_at_reset(literal);
    }
    const auto is_guard = [&](unsigned literal) { return circuit_.is_false_at_reset(literal); };
    if (!avoids_reset) core.push_back(*std::find_if(order.begin(), order.end(), is_guard));
    std::sort(core.begin(), core.end());
    cube = core;
    return true;
  }

  void generalise(Cube& cube, size_t level) {
    Cube order = cube;
    std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return use(a) < use(b); });
    unsigned failures = 0;
    for (const unsigned literal : order) {
      Cube smaller = cube;
      smaller.erase(std::remove(smaller.begin(), smaller.end(), literal), smaller.end());
      if (smaller.size() == cube.size() || circuit_.meets_reset(smaller)) continue;
      if (is_inductive(smaller, level)) {
        cube = smaller;
        failures = 0;
      } else if (++failures == kMostFailures) {
        return;
      }
    }
  }

  bool block(const Cube& bad, size_t top) {
    // The lowest frame first, and of those the newest.
    std::set<std::tuple<size_t, long, Cube>> duties{{top, 0, bad}};
    for (long age = 0; !duties.empty();) {
      auto [level, born, state] = *duties.begin();
      if (circuit_.meets_reset(state)) return false;
      Cube lemma = state;
      if (!is_excluded(state, level)) {
        if (!is_inductive(lemma, level)) {
          duties.insert({level - 1, --age, lifted(steps_[level - 1]->model(), primed(state))});
          continue;
        }
        generalise(lemma, level);
        while (level < top && is_inductive(lemma, level + 1)) level++;
        for (const unsigned literal : lemma) use(literal)++;
        learn(lemma, 1, level);
      }
      duties.erase(duties.begin());
      if (level < top) duties.insert({level + 1, born, state});
    }
    return true;
  }

  static bool covers(const Cube& lemma, const Cube& cube) {
    return std::includes(cube.begin(), cube.end(), lemma.begin(), lemma.end());
  }

  bool is_excluded(const Cube& state, size_t level) const {
    for (; level < lemmas_.size(); level++) {
      for (const Cube& lemma : lemmas_[level]) {
        if (covers(lemma, state)) return true;
      }
    }
    return false;
  }

  // The frames below `first` have it already.
  void learn(const Cube& lemma, size_t first, size_t last) {
    const auto is_weaker = [&](const Cube& other) { return covers(lemma, other); };
    for (size_t level = std::max<size_t>(first - 1, 1); level <= last; level++) {
      std::vector<Cube>& known = lemmas_[level];
      known.erase(std::remove_if(known.begin(), known.end(), is_weaker), known.end());
      if (level >= first && steps_[level]) steps_[level]->exclude(lemma);
    }
    lemmas_[last].push_back(lemma);
  }

  unsigned& use(unsigned literal) { return activity_[circuit_.place(literal)]; }

  const Circuit& circuit_;
  std::vector<std::unique_ptr<Step>> steps_;
  std::unique_ptr<Step> lifter_;
  // Each excluded cube stands at the highest frame that excludes it.
  std::vector<std::vector<Cube>> lemmas_;
  Cube activity_;
};

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) throw std::runtime_error("give one circuit");
  const Circuit circuit(argv[1]);
  std::puts(Checker(circuit).is_safe() ? "s SAFE" : "s UNSAFE");
} catch (const std::exception& error) {
  std::fprintf(stderr, "ic3: %s\n", error.what());
  return 1;
}
