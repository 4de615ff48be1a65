#include "preprocess/bit_machine.hpp"

#include <algorithm>
#include <iterator>

namespace adssec::preprocessing {
namespace {

using Code = BitMachine::Code;
using Register = BitMachine::Register;
using Step = BitMachine::Step;

constexpr uint32_t kAliveRegister = 0, kTrueRegister = 1, kFirstInputRegister = 2;
// Fitted with 512-bit vectors. A step costs more once the registers outgrow the first cache.
constexpr uint64_t kTicksPerRound = 30, kTicksPerStep = 5, kTicksPerFarStep = 8;
constexpr size_t kNearRegisters = 96;

// Returns how many steps it took: it stops as soon as no choice is alive.
template <class Vector>
__attribute__((always_inline)) inline size_t run_steps(Span<const Step> steps, Register* all) {
  constexpr size_t kCount = sizeof(Register) / sizeof(Vector);
  for (const Step& step : steps) {
    Vector* const target = reinterpret_cast<Vector*>(all + step.target);
    const Vector* const left = reinterpret_cast<const Vector*>(all + step.left);
    const Vector* const right = reinterpret_cast<const Vector*>(all + step.right);
    switch (step.code) {
      case Code::both:
        for (size_t k = 0; k < kCount; k++) target[k] = left[k] & right[k];
        break;
      case Code::only_left:
        for (size_t k = 0; k < kCount; k++) target[k] = left[k] & ~right[k];
        break;
      case Code::neither:
        for (size_t k = 0; k < kCount; k++) target[k] = ~(left[k] | right[k]);
        break;
      case Code::differ:
        for (size_t k = 0; k < kCount; k++) target[k] = left[k] ^ right[k];
        break;
      default:
        const uint64_t flip = step.code == Code::forbid ? ~uint64_t(0) : 0;
        Vector alive{};
        for (size_t k = 0; k < kCount; k++) alive |= target[k] &= left[k] ^ flip;
        uint64_t any = 0;
        for (size_t k = 0; k < sizeof(Vector) / sizeof any; k++) any |= alive[k];
        if (any == 0) return size_t(&step - steps.first) + 1;
    }
  }
  return steps.size;
}

using Vector128 = uint64_t __attribute__((vector_size(16), may_alias));

#if defined(__x86_64__)
using Vector256 = uint64_t __attribute__((vector_size(32), may_alias));
using Vector512 = uint64_t __attribute__((vector_size(64), may_alias));

__attribute__((target("avx2"))) size_t run_with_avx2(Span<const Step> steps, Register* all) {
  return run_steps<Vector256>(steps, all);
}
__attribute__((target("avx512f"))) size_t run_with_avx512(Span<const Step> steps, Register* all) {
  return run_steps<Vector512>(steps, all);
}
#endif

size_t run_with_widest(Span<const Step> steps, Register* all) {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f")) return run_with_avx512(steps, all);
  if (__builtin_cpu_supports("avx2")) return run_with_avx2(steps, all);
#endif
  return run_steps<Vector128>(steps, all);
}

void fill(Register& target, bool value) {
  std::fill(std::begin(target.words), std::end(target.words), -uint64_t(value));
}

// By node: the last that reads it, or 0 if no required wire depends on it.
std::vector<Var> last_readers(const Netlist& netlist) {
  std::vector<Var> last(netlist.nodes.size());
  for (const Lit wire : netlist.required) last[wire.var()] = wire.var();
  for (Var node = Var(last.size()); node-- > 1;) {
    if (last[node] == 0) continue;
    for (const Lit wire : {netlist.nodes[node].left, netlist.nodes[node].right}) {
      last[wire.var()] = std::max(last[wire.var()], node);
    }
  }
  return last;
}

Step step_for(const Netlist::Node& node, const std::vector<uint32_t>& homes, uint32_t target) {
  Lit left = node.left, right = node.right;
  if (!left.positive()) std::swap(left, right);
  const Code code = node.kind == Netlist::Kind::parity ? Code::differ
                    : right.positive()                 ? Code::both
                    : left.positive()                  ? Code::only_left
                                                       : Code::neither;
  return {code, target, homes[left.var()], homes[right.var()]};
}

}  // namespace

// A register is used again once its node has been read for the last time, so that few are needed.
BitMachine::BitMachine(const Netlist& netlist) : inputs_(netlist.inputs.size()) {
  const std::vector<Var> last = last_readers(netlist);
  std::vector<Lit> required = netlist.required;
  std::sort(required.begin(), required.end());
  required.erase(std::unique(required.begin(), required.end()), required.end());
  std::vector<uint32_t> homes(last.size(), kTrueRegister), spare;
  uint32_t count = kFirstInputRegister;
  for (const Var input : netlist.inputs) homes[input] = count++;
  auto check = required.begin();
  for (Var node = 0; node < last.size(); node++) {
    const Netlist::Node& gate = netlist.nodes[node];
    const auto release = [&](Var read) {
      const bool is_gate = netlist.nodes[read].kind != Netlist::Kind::input;
      if (is_gate && last[read] == node) spare.push_back(homes[read]);
    };
    if (last[node] != 0 && gate.kind != Netlist::Kind::input) {
      release(gate.left.var());
      release(gate.right.var());
      if (spare.empty()) spare.push_back(count++);
      steps_.push_back(step_for(gate, homes, homes[node] = spare.back()));
      spare.pop_back();
    }
    for (; check != required.end() && check->var() == node; ++check) {
      const Code code = check->positive() ? Code::require : Code::forbid;
      steps_.push_back({code, kAliveRegister, homes[node], kTrueRegister});
    }
    release(node);
  }

  registers_.resize(count);
  fill(registers_[kTrueRegister], true);
  for (size_t input = 0; input < std::min(inputs_, kRoundInputs); input++) {
    uint64_t* const words = registers_[kFirstInputRegister + input].words;
    for (size_t bit = 0; bit < 64 * kWords; bit++)
      words[bit / 64] |= (bit >> input & 1) << bit % 64;
  }
}

uint64_t BitMachine::ticks_for(size_t steps) const {
  const bool near = registers_.size() <= kNearRegisters;
  return kTicksPerRound + steps * (near ? kTicksPerStep : kTicksPerFarStep);
}

std::optional<uint64_t> BitMachine::run(uint64_t round, uint64_t& ticks) {
  // Counting up has changed the bits as far as the lowest that is set.
  for (int bit = 0; round != 0 && bit <= __builtin_ctzll(round); bit++) {
    fill(registers_[kFirstInputRegister + kRoundInputs + bit], round >> bit & 1);
  }
  Register& alive = registers_[kAliveRegister];
  fill(alive, true);
  const size_t taken = run_with_widest({steps_.data(), steps_.size()}, registers_.data());
  ticks += ticks_for(taken);
  for (size_t word = 0; word < kWords && taken == steps_.size(); word++) {
    if (alive.words[word] == 0) continue;
    return round << kRoundInputs | (64 * word + __builtin_ctzll(alive.words[word]));
  }
  return {};
}

}  // namespace adssec::preprocessing
