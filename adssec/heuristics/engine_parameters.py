"""The built-in engine's parameters, declared once. The defaults are the `modern` template.

After a change, run `python docs/write_reference.py`: it writes the C++ and the reference page.
"""

from dataclasses import replace

from adssec.heuristics.constraint_genes import CONSTRAINT_GENES
from adssec.heuristics.parameter import Parameter, Value, when
from adssec.heuristics.search_genes import SEARCH_GENES

# Of heuristic files. It rises whenever a template changes.
FORMAT = 4
# The last one that changed how `modern` solves a whole formula.
STOCK_FORMAT = 3


def _with_all_needs(*declared: Parameter) -> tuple[Parameter, ...]:
    """A parameter also needs whatever the parameters that it names need."""
    known: dict[str, Parameter] = {}
    for parameter in declared:
        inherited = [need for name, _ in parameter.needs for need in known[name].needs]
        needs = tuple(dict.fromkeys([*inherited, *parameter.needs]))
        known[parameter.name] = replace(parameter, needs=needs)
    return tuple(known.values())


_PRE = when("preprocess")

# fmt: off
PREPROCESSING = _with_all_needs(
    Parameter("preprocess", True, "simplify the formula before the search"),
    Parameter("subsume", True, "remove subsumed clauses and strengthen others", needs=_PRE),
    Parameter("eliminate", True, "bounded variable elimination", needs=_PRE),
    Parameter("growth", 0, "clauses that an elimination may add", 0, 16,
              needs=when("eliminate")),
    Parameter("gates", True, "look for definitions, which need fewer resolvents",
              needs=when("eliminate")),
    Parameter("resolvent_size", 20, "the longest clause that an elimination may add", 4, 100,
              scale="log", needs=when("eliminate")),
    Parameter("preprocess_effort", 400, "the most ticks to spend for each literal", 20, 2000,
              scale="log", needs=_PRE),
    Parameter("lucky", True, "first try deciding the variables in order, all with one value",
              needs=_PRE, since=2, legacy=False),
    Parameter("substitute", True, "replace literals that binary clauses make equivalent",
              needs=_PRE, since=2, legacy=False),
    Parameter("sweep", True, "find the formula's gates, and merge those that are equal",
              needs=_PRE, since=2, legacy=False),
    Parameter("sweep_effort", 60, "millions of ticks to start with; each merge earns more",
              1, 50_000, scale="log", needs=when("sweep"), since=2),
    Parameter("factor", False, "bounded variable addition: fewer clauses through new variables",
              needs=_PRE, since=2),
    *CONSTRAINT_GENES,
)

ENGINE_PARAMETERS = _with_all_needs(
    *PREPROCESSING,
    Parameter("inprocess", True, "substitute, subsume and eliminate again during the search",
              needs=_PRE, since=2, legacy=False),
    Parameter("inprocess_effort", 0.1, "its work, as a share of the search's", 0.01, 10,
              scale="log", needs=when("inprocess"), since=2),
    Parameter("inprocess_growth", 8, "what `growth` rises to in later rounds", 0, 16,
              needs=when("inprocess") + when("eliminate"), since=2),
    Parameter("probe", True, "begin each round by trying both values of variables",
              needs=when("inprocess"), since=2, legacy=False),

    Parameter("decay", 0.95, "the score decay f; with modes, in stable mode", 0.5, 0.99999,
              scale="near-one"),
    Parameter("rising_decay", False, "start f at 0.8 and raise it by 0.01 every 5,000 conflicts"),
    Parameter("bump_glue_reasons", False, "bump again what a clause of low glue propagated"),
    Parameter("bump_reason_side", True, "also bump the reasons of the learnt clause"),
    Parameter("reason_depth", 2, "how many reasons back that goes; 0 goes back one, and leaves out "
              "what minimisation has looked at", 0, 4, needs=when("bump_reason_side"), since=3,
              legacy=0),
    Parameter("reason_size", 8, "the longest reason that it follows", 3, 1000, scale="log",
              needs=when("reason_depth", 1, 2, 3, 4), since=3),
    Parameter("rescale_unread", False, "let g grow and rescale the scores even if nothing reads it",
              evolves=False, since=2, legacy=True),
    Parameter("noise", 0.0, "the share of random decisions", 0, 0.2, evolves=False),
    Parameter("seed", 0, "seeds the noise, the walk and, unless 0, the first variable order",
              0, 2**31 - 1, evolves=False),

    Parameter("short_first", False, "propagate all binary and ternary clauses before any other",
              since=2, legacy=True),
    Parameter("chronological", True, "go back one level in place of a long jump", since=2,
              legacy=False),
    Parameter("longest_jump", 100, "the most levels that a jump may cross", 1, 1000, scale="log",
              needs=when("chronological"), since=2),
    Parameter("minimize_depth", 100, "how far back minimisation looks; 0 turns it off", 0, 1000,
              scale="log"),
    Parameter("minimize_binary", False, "also minimise with binary clauses"),
    Parameter("shrink", True, "replace a level's literals by its implication point"),

    Parameter("restarts", "average", "the restart policy; with modes, in focused mode",
              choices=("luby", "geometric", "arithmetic", "window", "average", "jumps")),
    Parameter("restart_interval", 10, "the policy's unit, window or least gap, in conflicts",
              1, 100_000, scale="log"),
    Parameter("restart_margin", 1.1, "restart when recent glue passes the usual by this factor",
              1, 2, needs=when("restarts", "window", "average")),
    Parameter("block_restarts", False, "put off a restart while the trail is unusually long"),
    Parameter("reuse_trail", True, "keep the decisions that a restart would repeat"),
    Parameter("modes", True, "alternate between focused and stable mode"),
    Parameter("mode_interval", 1000, "round n of each mode lasts n squared times this",
              100, 100_000, scale="log", needs=when("modes")),
    Parameter("stable_interval", 1024, "the unit of stable mode's Luby restarts", 32, 100_000,
              scale="log", needs=when("modes")),
    Parameter("focused_decay", 0.92, "f in focused mode", 0.5, 0.99999, scale="near-one",
              needs=when("modes")),
    Parameter("balance_modes", True, "end stable mode by its work, and not by its conflicts",
              needs=when("modes"), since=2, legacy=False),
    Parameter("stable_effort", 1.0, "its work, as a share of the focused round's before it",
              0.05, 20, scale="log", needs=when("balance_modes"), since=2),
    Parameter("reorder", True, "now and then, put first the variables in many short clauses; "
              "with modes, in stable mode", since=2, legacy=False),
    Parameter("reorder_interval", 3000, "gap n between those is n times this", 100, 1_000_000,
              scale="log", needs=when("reorder"), since=2),

    Parameter("polarity", "saved", "saved phases, the initial phase, or the sign learnt most",
              choices=("saved", "fixed", "learnt")),
    Parameter("initial_phase", False, "a variable's phase before it has been assigned"),
    Parameter("targets", "stable", "when to aim at the longest consistent trail",
              choices=("never", "stable", "always"), needs=when("polarity", "saved")),
    Parameter("rephase", True, "reset the saved phases now and then",
              needs=when("polarity", "saved")),
    Parameter("rephase_interval", 1000, "gap n between resets is n times this", 50, 100_000,
              scale="log", needs=when("rephase")),
    Parameter("walk", True, "improve the phases by local search", needs=when("rephase")),
    Parameter("walk_effort", 0.05, "its work, as a share of the search's", 0.005, 1, scale="log",
              needs=when("walk")),

    Parameter("reduction", "root", "reduce at a store size, or at gaps growing linearly or by root",
              choices=("store", "linear", "root")),
    Parameter("store_share", 0.33, "the first store size, as a share of the original clauses",
              0.005, 10, scale="log", needs=when("reduction", "store")),
    Parameter("reduce_interval", 1000, "conflicts before the first reduction", 10, 20_000,
              scale="log", needs=when("reduction", "linear", "root")),
    Parameter("reduce_growth", 300, "how much longer each gap is", 1, 2000, scale="log",
              needs=when("reduction", "linear")),
    Parameter("reduce_share", 0.75, "the share of unprotected clauses that goes", 0.1, 1),
    Parameter("clause_decay", 0.999, "the decay of clause activity", 0.9, 0.99999,
              scale="near-one"),
    Parameter("update_glue", True, "recompute a clause's glue when it is used"),
    Parameter("core_glue", 2, "clauses up to this glue stay for good", 0, 8),
    Parameter("tier_glue", 6, "clauses up to this glue stay while they are in use", 0, 12),

    Parameter("subsume_learnt", True, "after each reduction, drop and shorten learnt clauses by "
              "subsumption", since=3, legacy=False),
    Parameter("vivify", True, "shorten good learnt clauses after each reduction"),
    Parameter("vivify_by_worth", True, "take them in the order of the `keep` formula",
              needs=when("vivify"), since=3, legacy=False),
    Parameter("vivify_glue", 6, "or else those in use, up to this glue", 2, 20, scale="log",
              needs=when("vivify_by_worth", False)),
    Parameter("vivify_effort", 0.15, "its work, as a share of the search's", 0.01, 1, scale="log",
              needs=when("vivify")),
    *SEARCH_GENES,

    Parameter("keep_trail", "assumptions", "in a library: what stays assigned from call to call; "
              "the assumptions that they share, or also the decisions if they share all",
              choices=("never", "assumptions", "all"), evolves=False, since=4, legacy="never"),
    Parameter("assumption_glue", False, "in a library: each assumption's level counts in a glue",
              evolves=False, since=4, legacy=True),
    Parameter("simplify_after", 1.0, "in a library: first simplify once the search has cost so "
              "many times as much", 0, 100, scale="log", needs=when("inprocess"), evolves=False,
              since=4, legacy=0.0),

    Parameter("give_way", False, "after a while, take turns with the `modern` heuristic",
              evolves=False, since=2),
    Parameter("patience", 1000.0, "the millions of ticks until then", 0.001, 1e9, scale="log",
              needs=when("give_way"), evolves=False, since=2),
    Parameter("stock_share", 0.25, "its share of the work from then on", 0.01, 0.99,
              needs=when("give_way"), evolves=False, since=2),
    Parameter("stock_format", STOCK_FORMAT, "it is the `modern` of this heuristic format", 2,
              STOCK_FORMAT, needs=when("give_way"), evolves=False, since=3, legacy=2),
)
# fmt: on

# How heuristics of format 1 are run: the techniques that they never knew are off.
LEGACY_VALUES = {p.name: p.default if p.legacy is None else p.legacy for p in ENGINE_PARAMETERS}
# The formulas of `modern` that format 1 had otherwise.
LEGACY_FORMULAS = {"keep": "0 - glue - size / 1000"}


def parameters_after(version: int) -> dict[str, Value]:
    """Those that came after this format, with the values that its heuristics run with."""
    return {p.name: LEGACY_VALUES[p.name] for p in ENGINE_PARAMETERS if p.since > version}


LATER_PARAMETERS = parameters_after(1)
