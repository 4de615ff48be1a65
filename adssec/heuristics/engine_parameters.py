"""The built-in engine's parameters, declared once. The defaults are the `modern` template."""

from adssec.heuristics.parameter import Parameter, Value


def _when(name: str, *values: Value) -> tuple[tuple[str, tuple[Value, ...]], ...]:
    return ((name, values or (True,)),)


_PRE = _when("preprocess")

# fmt: off
PREPROCESSING = (
    Parameter("preprocess", True, "simplify the formula before the search"),
    Parameter("subsume", True, "remove subsumed clauses and strengthen others", needs=_PRE),
    Parameter("eliminate", True, "bounded variable elimination", needs=_PRE),
    Parameter("growth", 0, "clauses that an elimination may add", 0, 16,
              needs=_PRE + _when("eliminate")),
    Parameter("gates", True, "look for definitions, which need fewer resolvents",
              needs=_PRE + _when("eliminate")),
    Parameter("resolvent_size", 20, "the longest clause that an elimination may add", 4, 100,
              scale="log", needs=_PRE + _when("eliminate")),
    Parameter("preprocess_effort", 400, "the most ticks to spend for each literal", 20, 2000,
              scale="log", needs=_PRE),
)

ENGINE_PARAMETERS = (
    *PREPROCESSING,
    Parameter("decay", 0.95, "the score decay f; with modes, in stable mode", 0.5, 0.99999,
              scale="near-one"),
    Parameter("rising_decay", False, "start f at 0.8 and raise it by 0.01 every 5,000 conflicts"),
    Parameter("focused_decay", 0.92, "f in focused mode", 0.5, 0.99999, scale="near-one",
              needs=_when("modes")),
    Parameter("bump_glue_reasons", False, "bump again what a clause of low glue propagated"),
    Parameter("bump_reason_side", True, "also bump the reasons of the learnt clause"),
    Parameter("noise", 0.0, "the share of random decisions", 0, 0.2, evolves=False),
    Parameter("seed", 0, "seeds the noise, the walk and, unless 0, the first variable order",
              0, 2**31 - 1, evolves=False),

    Parameter("minimize_depth", 100, "how far back minimisation looks; 0 turns it off", 0, 1000,
              scale="log"),
    Parameter("minimize_binary", False, "also minimise with binary clauses"),
    Parameter("shrink", True, "replace a level's literals by its implication point"),

    Parameter("restarts", "average", "the restart policy; with modes, in focused mode",
              choices=("luby", "geometric", "arithmetic", "window", "average", "jumps")),
    Parameter("restart_interval", 10, "the policy's unit, window or least gap, in conflicts",
              1, 100_000, scale="log"),
    Parameter("restart_margin", 1.1, "restart when recent glue passes the usual by this factor",
              1, 2, needs=_when("restarts", "window", "average")),
    Parameter("block_restarts", False, "put off a restart while the trail is unusually long"),
    Parameter("reuse_trail", True, "keep the decisions that a restart would repeat"),
    Parameter("modes", True, "alternate between focused and stable mode"),
    Parameter("mode_interval", 1000, "round n of each mode lasts n squared times this",
              100, 100_000, scale="log", needs=_when("modes")),
    Parameter("stable_interval", 1024, "the unit of stable mode's Luby restarts", 32, 100_000,
              scale="log", needs=_when("modes")),

    Parameter("polarity", "saved", "saved phases, the initial phase, or the sign learnt most",
              choices=("saved", "fixed", "learnt")),
    Parameter("initial_phase", False, "a variable's phase before it has been assigned"),
    Parameter("targets", "stable", "when to aim at the longest consistent trail",
              choices=("never", "stable", "always"), needs=_when("polarity", "saved")),
    Parameter("rephase", True, "reset the saved phases now and then",
              needs=_when("polarity", "saved")),
    Parameter("rephase_interval", 1000, "gap n between resets is n times this", 50, 100_000,
              scale="log", needs=_when("rephase")),
    Parameter("walk", True, "improve the phases by local search", needs=_when("rephase")),
    Parameter("walk_effort", 0.05, "its work, as a share of the search's", 0.005, 1, scale="log",
              needs=_when("rephase") + _when("walk")),

    Parameter("reduction", "root", "reduce at a store size, or at gaps growing linearly or by root",
              choices=("store", "linear", "root")),
    Parameter("store_share", 0.33, "the first store size, as a share of the original clauses",
              0.005, 10, scale="log", needs=_when("reduction", "store")),
    Parameter("reduce_interval", 1000, "conflicts before the first reduction", 10, 20_000,
              scale="log", needs=_when("reduction", "linear", "root")),
    Parameter("reduce_growth", 300, "how much longer each gap is", 1, 2000, scale="log",
              needs=_when("reduction", "linear")),
    Parameter("reduce_share", 0.75, "the share of unprotected clauses that goes", 0.1, 1),
    Parameter("clause_decay", 0.999, "the decay of clause activity", 0.9, 0.99999,
              scale="near-one"),
    Parameter("update_glue", True, "recompute a clause's glue when it is used"),
    Parameter("core_glue", 2, "clauses up to this glue stay for good", 0, 8),
    Parameter("tier_glue", 6, "clauses up to this glue stay while they are in use", 0, 12),

    Parameter("vivify", True, "shorten good learnt clauses after each reduction"),
    Parameter("vivify_glue", 6, "vivify clauses up to this glue", 2, 20, scale="log",
              needs=_when("vivify")),
    Parameter("vivify_effort", 0.15, "its work, as a share of the search's", 0.01, 1, scale="log",
              needs=_when("vivify")),
)
# fmt: on
