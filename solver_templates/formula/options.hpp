// Written by docs/write_reference.py from adssec/heuristics/engine_parameters.py: change that.
// This file includes nothing, so that an individual compiles in milliseconds.
#pragma once

// clang-format off
namespace adssec {

enum class Restarts { luby, geometric, arithmetic, window, average, jumps };
enum class Polarity { saved, fixed, learnt };
enum class Targets { never, stable, always };
enum class Reduction { store, linear, root };
enum class LocalSearch { off, probsat, ddfw };

struct Options {
  bool preprocess = true;
  bool subsume = true;
  bool eliminate = true;
  int growth = 0;
  bool gates = true;
  int resolvent_size = 20;
  int preprocess_effort = 400;
  bool lucky = true;
  bool substitute = true;
  bool sweep = true;
  int sweep_effort = 60;
  bool factor = false;
  bool symmetry = false;
  int symmetry_effort = 4000;
  int symmetry_length = 50;
  bool xors = false;
  int xors_effort = 3000;
  bool cardinality = false;
  bool inprocess = true;
  double inprocess_effort = 0.1;
  int inprocess_growth = 8;
  bool probe = true;
  double decay = 0.95;
  bool rising_decay = false;
  bool bump_glue_reasons = false;
  bool bump_reason_side = true;
  bool rescale_unread = false;
  double noise = 0.0;
  int seed = 0;
  bool short_first = false;
  bool chronological = true;
  int longest_jump = 100;
  int minimize_depth = 100;
  bool minimize_binary = false;
  bool shrink = true;
  Restarts restarts = Restarts::average;
  int restart_interval = 10;
  double restart_margin = 1.1;
  bool block_restarts = false;
  bool reuse_trail = true;
  bool modes = true;
  int mode_interval = 1000;
  int stable_interval = 1024;
  double focused_decay = 0.92;
  bool balance_modes = true;
  double stable_effort = 1.0;
  bool reorder = true;
  int reorder_interval = 3000;
  Polarity polarity = Polarity::saved;
  bool initial_phase = false;
  Targets targets = Targets::stable;
  bool rephase = true;
  int rephase_interval = 1000;
  bool walk = true;
  double walk_effort = 0.05;
  Reduction reduction = Reduction::root;
  double store_share = 0.33;
  int reduce_interval = 1000;
  int reduce_growth = 300;
  double reduce_share = 0.75;
  double clause_decay = 0.999;
  bool update_glue = true;
  int core_glue = 2;
  int tier_glue = 6;
  bool vivify = true;
  int vivify_glue = 6;
  double vivify_effort = 0.15;
  LocalSearch local_search = LocalSearch::off;
  double local_search_share = 0.9;
  bool lookahead = false;
  double lookahead_share = 0.9;

  // With every inactive option at one fixed value, so that it can change nothing.
  constexpr Options effective() const {
    Options set = *this;
    if (!((preprocess == true))) set.subsume = false;
    if (!((preprocess == true))) set.eliminate = false;
    if (!((preprocess == true) && (eliminate == true))) set.growth = 0;
    if (!((preprocess == true) && (eliminate == true))) set.gates = false;
    if (!((preprocess == true) && (eliminate == true))) set.resolvent_size = 20;
    if (!((preprocess == true))) set.preprocess_effort = 400;
    if (!((preprocess == true))) set.lucky = false;
    if (!((preprocess == true))) set.substitute = false;
    if (!((preprocess == true))) set.sweep = false;
    if (!((preprocess == true) && (sweep == true))) set.sweep_effort = 60;
    if (!((preprocess == true))) set.factor = false;
    if (!((preprocess == true))) set.symmetry = false;
    if (!((preprocess == true) && (symmetry == true))) set.symmetry_effort = 4000;
    if (!((preprocess == true) && (symmetry == true))) set.symmetry_length = 50;
    if (!((preprocess == true))) set.xors = false;
    if (!((preprocess == true) && (xors == true))) set.xors_effort = 3000;
    if (!((preprocess == true))) set.cardinality = false;
    if (!((preprocess == true))) set.inprocess = false;
    if (!((preprocess == true) && (inprocess == true))) set.inprocess_effort = 0.1;
    if (!((preprocess == true) && (inprocess == true) && (eliminate == true))) set.inprocess_growth = 8;
    if (!((preprocess == true) && (inprocess == true))) set.probe = false;
    if (!((chronological == true))) set.longest_jump = 100;
    if (!((restarts == Restarts::window || restarts == Restarts::average))) set.restart_margin = 1.1;
    if (!((modes == true))) set.mode_interval = 1000;
    if (!((modes == true))) set.stable_interval = 1024;
    if (!((modes == true))) set.focused_decay = 0.92;
    if (!((modes == true))) set.balance_modes = false;
    if (!((modes == true) && (balance_modes == true))) set.stable_effort = 1.0;
    if (!((reorder == true))) set.reorder_interval = 3000;
    if (!((polarity == Polarity::saved))) set.targets = Targets::never;
    if (!((polarity == Polarity::saved))) set.rephase = false;
    if (!((polarity == Polarity::saved) && (rephase == true))) set.rephase_interval = 1000;
    if (!((polarity == Polarity::saved) && (rephase == true))) set.walk = false;
    if (!((polarity == Polarity::saved) && (rephase == true) && (walk == true))) set.walk_effort = 0.05;
    if (!((reduction == Reduction::store))) set.store_share = 0.33;
    if (!((reduction == Reduction::linear || reduction == Reduction::root))) set.reduce_interval = 1000;
    if (!((reduction == Reduction::linear))) set.reduce_growth = 300;
    if (!((vivify == true))) set.vivify_glue = 6;
    if (!((vivify == true))) set.vivify_effort = 0.15;
    if (!((local_search == LocalSearch::probsat || local_search == LocalSearch::ddfw))) set.local_search_share = 0.9;
    if (!((lookahead == true))) set.lookahead_share = 0.9;
    return set;
  }

  // Calls visit(name, field, low, high, choices, help) for each option.
  template <class Visit>
  void for_each(Visit visit) {
    visit("preprocess", preprocess, 0, 0, "false true", "simplify the formula before the search");
    visit("subsume", subsume, 0, 0, "false true", "remove subsumed clauses and strengthen others");
    visit("eliminate", eliminate, 0, 0, "false true", "bounded variable elimination");
    visit("growth", growth, 0, 16, "", "clauses that an elimination may add");
    visit("gates", gates, 0, 0, "false true", "look for definitions, which need fewer resolvents");
    visit("resolvent_size", resolvent_size, 4, 100, "", "the longest clause that an elimination may add");
    visit("preprocess_effort", preprocess_effort, 20, 2000, "", "the most ticks to spend for each literal");
    visit("lucky", lucky, 0, 0, "false true", "first try deciding the variables in order, all with one value");
    visit("substitute", substitute, 0, 0, "false true", "replace literals that binary clauses make equivalent");
    visit("sweep", sweep, 0, 0, "false true", "find the formula's gates, and merge those that are equal");
    visit("sweep_effort", sweep_effort, 1, 50000, "", "millions of ticks to start with; each merge earns more");
    visit("factor", factor, 0, 0, "false true", "bounded variable addition: fewer clauses through new variables");
    visit("symmetry", symmetry, 0, 0, "false true", "find the formula's symmetries and break them; writes no proof");
    visit("symmetry_effort", symmetry_effort, 200, 50000, "", "the most ticks to spend for each literal");
    visit("symmetry_length", symmetry_length, 1, 500, "", "the most variables on which one symmetry is broken");
    visit("xors", xors, 0, 0, "false true", "solve XOR constraints by Gaussian elimination; writes no proof");
    visit("xors_effort", xors_effort, 200, 50000, "", "the most ticks to spend for each literal");
    visit("cardinality", cardinality, 0, 0, "false true", "refute cardinality constraints by counting; writes no proof");
    visit("inprocess", inprocess, 0, 0, "false true", "substitute, subsume and eliminate again during the search");
    visit("inprocess_effort", inprocess_effort, 0.01, 10, "", "its work, as a share of the search's");
    visit("inprocess_growth", inprocess_growth, 0, 16, "", "what `growth` rises to in later rounds");
    visit("probe", probe, 0, 0, "false true", "begin each round by trying both values of variables");
    visit("decay", decay, 0.5, 0.99999, "", "the score decay f; with modes, in stable mode");
    visit("rising_decay", rising_decay, 0, 0, "false true", "start f at 0.8 and raise it by 0.01 every 5,000 conflicts");
    visit("bump_glue_reasons", bump_glue_reasons, 0, 0, "false true", "bump again what a clause of low glue propagated");
    visit("bump_reason_side", bump_reason_side, 0, 0, "false true", "also bump the reasons of the learnt clause");
    visit("rescale_unread", rescale_unread, 0, 0, "false true", "let g grow and rescale the scores even if nothing reads it");
    visit("noise", noise, 0, 0.2, "", "the share of random decisions");
    visit("seed", seed, 0, 2147483647, "", "seeds the noise, the walk and, unless 0, the first variable order");
    visit("short_first", short_first, 0, 0, "false true", "propagate all binary and ternary clauses before any other");
    visit("chronological", chronological, 0, 0, "false true", "go back one level in place of a long jump");
    visit("longest_jump", longest_jump, 1, 1000, "", "the most levels that a jump may cross");
    visit("minimize_depth", minimize_depth, 0, 1000, "", "how far back minimisation looks; 0 turns it off");
    visit("minimize_binary", minimize_binary, 0, 0, "false true", "also minimise with binary clauses");
    visit("shrink", shrink, 0, 0, "false true", "replace a level's literals by its implication point");
    visit("restarts", restarts, 0, 0, "luby geometric arithmetic window average jumps", "the restart policy; with modes, in focused mode");
    visit("restart_interval", restart_interval, 1, 100000, "", "the policy's unit, window or least gap, in conflicts");
    visit("restart_margin", restart_margin, 1, 2, "", "restart when recent glue passes the usual by this factor");
    visit("block_restarts", block_restarts, 0, 0, "false true", "put off a restart while the trail is unusually long");
    visit("reuse_trail", reuse_trail, 0, 0, "false true", "keep the decisions that a restart would repeat");
    visit("modes", modes, 0, 0, "false true", "alternate between focused and stable mode");
    visit("mode_interval", mode_interval, 100, 100000, "", "round n of each mode lasts n squared times this");
    visit("stable_interval", stable_interval, 32, 100000, "", "the unit of stable mode's Luby restarts");
    visit("focused_decay", focused_decay, 0.5, 0.99999, "", "f in focused mode");
    visit("balance_modes", balance_modes, 0, 0, "false true", "end stable mode by its work, and not by its conflicts");
    visit("stable_effort", stable_effort, 0.05, 20, "", "its work, as a share of the focused round's before it");
    visit("reorder", reorder, 0, 0, "false true", "now and then, put first the variables in many short clauses; with modes, in stable mode");
    visit("reorder_interval", reorder_interval, 100, 1000000, "", "gap n between those is n times this");
    visit("polarity", polarity, 0, 0, "saved fixed learnt", "saved phases, the initial phase, or the sign learnt most");
    visit("initial_phase", initial_phase, 0, 0, "false true", "a variable's phase before it has been assigned");
    visit("targets", targets, 0, 0, "never stable always", "when to aim at the longest consistent trail");
    visit("rephase", rephase, 0, 0, "false true", "reset the saved phases now and then");
    visit("rephase_interval", rephase_interval, 50, 100000, "", "gap n between resets is n times this");
    visit("walk", walk, 0, 0, "false true", "improve the phases by local search");
    visit("walk_effort", walk_effort, 0.005, 1, "", "its work, as a share of the search's");
    visit("reduction", reduction, 0, 0, "store linear root", "reduce at a store size, or at gaps growing linearly or by root");
    visit("store_share", store_share, 0.005, 10, "", "the first store size, as a share of the original clauses");
    visit("reduce_interval", reduce_interval, 10, 20000, "", "conflicts before the first reduction");
    visit("reduce_growth", reduce_growth, 1, 2000, "", "how much longer each gap is");
    visit("reduce_share", reduce_share, 0.1, 1, "", "the share of unprotected clauses that goes");
    visit("clause_decay", clause_decay, 0.9, 0.99999, "", "the decay of clause activity");
    visit("update_glue", update_glue, 0, 0, "false true", "recompute a clause's glue when it is used");
    visit("core_glue", core_glue, 0, 8, "", "clauses up to this glue stay for good");
    visit("tier_glue", tier_glue, 0, 12, "", "clauses up to this glue stay while they are in use");
    visit("vivify", vivify, 0, 0, "false true", "shorten good learnt clauses after each reduction");
    visit("vivify_glue", vivify_glue, 2, 20, "", "vivify clauses up to this glue");
    visit("vivify_effort", vivify_effort, 0.01, 1, "", "its work, as a share of the search's");
    visit("local_search", local_search, 0, 0, "off probsat ddfw", "local search in turns with CDCL: by the `flip` formula, or by clause weights");
    visit("local_search_share", local_search_share, 0.1, 0.99, "", "its share of the work that it and CDCL do");
    visit("lookahead", lookahead, 0, 0, "false true", "a lookahead search in turns with CDCL, for small hard formulas");
    visit("lookahead_share", lookahead_share, 0.1, 0.99, "", "its share of the work that it and CDCL do");
  }
};

}  // namespace adssec
// clang-format on
