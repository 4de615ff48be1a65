// What a variable looks like in the input formula. adssec/heuristics/traits.py explains each field.
// This file includes nothing, so that an individual compiles in milliseconds.
#pragma once

namespace adssec {

struct Traits {
  float degree, rank, sign, binary_pos, binary_neg, ternary, width, around, place;
  float gate, height, fanout;
  float choice, parity, reach, step;

  template <class Visit>
  void for_each(Visit visit) const {
    visit("degree", degree);
    visit("rank", rank);
    visit("sign", sign);
    visit("binary_pos", binary_pos);
    visit("binary_neg", binary_neg);
    visit("ternary", ternary);
    visit("width", width);
    visit("around", around);
    visit("place", place);
    visit("gate", gate);
    visit("height", height);
    visit("fanout", fanout);
    visit("choice", choice);
    visit("parity", parity);
    visit("reach", reach);
    visit("step", step);
  }
};

// Traits are found in these groups, each only if a formula reads one of its members.
enum TraitGroup : unsigned {
  kShapes = 1,
  kGates = 2,
  kChoices = 4,
  kParities = 8,
  kDistances = 16,
  kSteps = 32,
  kAllTraits = 63,
};

}  // namespace adssec
