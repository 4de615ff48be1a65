// The engine's parameters. adssec/heuristics/engine_parameters.py declares their defaults, ranges
// and meanings. This file includes nothing, so that an individual compiles in milliseconds.
#pragma once

namespace adssec {

enum class Restarts { luby, geometric, arithmetic, window, average, jumps };
enum class Reduction { store, linear, root };
enum class Polarity { saved, fixed, learnt };
enum class Targets { never, stable, always };

struct Options {
  bool preprocess;
  bool subsume;
  bool eliminate;
  int growth;
  bool gates;
  int resolvent_size;
  int preprocess_effort;

  double decay;
  bool rising_decay;
  double focused_decay;
  bool bump_glue_reasons;
  bool bump_reason_side;
  double noise;
  int seed;

  int minimize_depth;
  bool minimize_binary;
  bool shrink;

  Restarts restarts;
  int restart_interval;
  double restart_margin;
  bool block_restarts;
  bool reuse_trail;
  bool modes;
  int mode_interval;
  int stable_interval;

  Polarity polarity;
  bool initial_phase;
  Targets targets;
  bool rephase;
  int rephase_interval;
  bool walk;
  double walk_effort;

  Reduction reduction;
  double store_share;
  int reduce_interval;
  int reduce_growth;
  double reduce_share;
  double clause_decay;
  bool update_glue;
  int core_glue;
  int tier_glue;

  bool vivify;
  int vivify_glue;
  double vivify_effort;
};

}  // namespace adssec
