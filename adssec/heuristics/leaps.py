"""The large changes to the built-in engine that a search tries before the small ones."""

from typing import NamedTuple

from adssec.heuristics.constraint_genes import CONSTRAINT_GENES
from adssec.heuristics.engine_parameters import PREPROCESSING
from adssec.heuristics.parameter import Value


class Finding(NamedTuple):
    # What the engine counts when it finds this structure, and what a report calls it.
    event: str
    words: str


# By the gene that uses the structure.
FINDINGS = {
    "symmetry": Finding("symmetry.generators", "symmetry"),
    "xors": Finding("xors.found", "XOR constraints"),
    "cardinality": Finding("cardinality.found", "at-most-one constraints"),
    "cliques": Finding("cliques.found", "large cliques of domains"),
    "enumerate": Finding("enumerate.circuits", "a circuit with few free inputs"),
}
# All that a survey reports.
STRUCTURES = FINDINGS | {"domains": Finding("domains.found", "finite domains")}
# These can prove nothing that they find.
UNPROVED = ("cardinality", "cliques")
# Searches that take turns with CDCL.
SPECIALISTS = ("local_search", "lookahead")
# Switches that can change the cost tenfold.
GENES = (*FINDINGS, *SPECIALISTS)
# These only ever find models.
MODEL_FINDERS = ("local_search",)

# These need a whole formula, which a library never has.
NOT_IN_LIBRARY = (
    *("lucky", "sweep", "sweep_effort", "factor", "preprocess_effort", "give_way"),
    *(each.name for each in CONSTRAINT_GENES),
)
LIBRARY_ONLY = ("keep_trail", "assumption_glue", "simplify_after")
LIBRARY_LEAPS: tuple[dict[str, Value], ...] = (
    # A program's work often depends on which model it gets: one unlike the last, or an extreme one.
    {"phase": "0 - saved"},
    {"polarity": "fixed", "initial_phase": True},
    {"polarity": "fixed", "initial_phase": False},
    {"keep_trail": "all"},
    {"simplify_after": 0.0},
    {"simplify_after": 20.0},
    {"keep_trail": "never"},
    {"assumption_glue": True},
)

_SIMPLIFYING = {*(each.name for each in PREPROCESSING), "protect", "probe", "simplify_after"}


def area_of(part: str) -> str:
    """Whose ticks it steers: the simplifier's, a specialist's, or those of the search."""
    if part in _SIMPLIFYING or part.startswith("inprocess"):
        return "simplifier"
    return "specialist" if part.startswith((*SPECIALISTS, "flip")) else "search"


ENGINE_LEAPS: tuple[dict[str, Value], ...] = (
    {"enumerate": True},
    {"symmetry": True},
    {"xors": True},
    {"cardinality": True},
    {"cliques": True},
    {"local_search": "probsat", "eliminate": False},
    {"local_search": "ddfw", "eliminate": False},
    {"local_search": "domains", "eliminate": False},
    {"lookahead": True},
    {"factor": True},
    {"preprocess": False},
    {"eliminate": False},
    {"growth": 16},
    {"sweep": False},
    {"sweep_effort": 3000},
    {"inprocess": False},
    {"inprocess_growth": 16},
    {"modes": False},
    {"modes": False, "decay": 0.9},
    {"stable_effort": 10.0},
    {"stable_effort": 0.1},
    {"modes": False, "restarts": "luby", "restart_interval": 100},
    {"modes": False, "restarts": "luby", "restart_interval": 10_000},
    {"restarts": "window", "restart_interval": 50, "restart_margin": 1.25},
    {"decay": 0.99, "focused_decay": 0.98},
    {"decay": 0.85, "focused_decay": 0.75},
    {"initial_phase": True},
    {"polarity": "fixed"},
    {"targets": "always"},
    {"targets": "never"},
    {"rephase": False},
    {"reorder": False},
    {"reorder_interval": 300},
    {"chronological": False},
    {"bump_reason_side": False},
    {"reason_depth": 4},
    {"bump_glue_reasons": True},
    {"minimize_binary": True},
    {"shrink": False},
    {"vivify": False},
    {"vivify_effort": 0.5},
    {"reduce_interval": 200},
    {"reduce_interval": 4000},
    {"reduction": "linear", "reduce_interval": 2000, "reduce_growth": 600, "reduce_share": 0.5},
    {"keep": "0 - glue - size / 1000"},
    {"tier_glue": 0},
)
