"""The operators and terminals that formulas are made of, slot by slot."""

from dataclasses import dataclass, field

from adssec.heuristics.parameter import Value, when
from adssec.heuristics.traits import TRAITS

ARITY = {"+": 2, "-": 2, "*": 2, "/": 2, "min": 2, "max": 2, "if": 3, "log": 1, "sqrt": 1}
PAPER_OPERATORS = ("+", "-", "*", "/")
CONSTANTS = (*(float(n) for n in range(1, 11)), *(n / 10 for n in range(10)))
HALVINGS = tuple(f"h{2**power}" for power in range(1, 11))
PAPER_TERMINALS = ("s", "i", "f", "g", *HALVINGS, "U", "E")


@dataclass(frozen=True)
class Slot:
    """A place in the solver that a formula fills."""

    meaning: str
    terminals: dict[str, str]
    # By terminal: the field of the engine's `Needs` that switches on the state behind it.
    needs: dict[str, str] = field(default_factory=dict)
    # For a slot that format 1 lacked: the formula of every heuristic that does not name it.
    later_default: str | None = None
    # As a parameter's `needs`: the formula has an effect only under these parameter values.
    active_when: tuple[tuple[str, tuple[Value, ...]], ...] = ()

    def is_active(self, values: dict[str, Value]) -> bool:
        return all(values.get(name) in allowed for name, allowed in self.active_when)


_OCCURRENCES = {
    "pos": "the variable's positive occurrences in the formula that the search starts from",
    "neg": "its negative occurrences",
}
_COUNTED = dict.fromkeys(("pos", "neg", "weight"), "occurrences")
_TRAITS = {name: trait.meaning for name, trait in TRAITS.items()}
_MODE = {"stable": "1 in the stable mode, else 0"}
_TRAIT_GROUPS = {name: trait.group for name, trait in TRAITS.items()}

SLOTS = {
    "score": Slot(
        "a variable's new score, each time conflict analysis bumps it",
        {
            "s": "the variable's previous score",
            "i": "conflicts so far",
            "f": "the decay",
            "g": "the increment, (1/f)^i",
            **{name: f"s/2 when {name[1:]} divides i, else s" for name in HALVINGS},
            "U": "how often the variable stood in a first-UIP clause, before minimisation",
            "E": "how often minimisation removed it",
            "level": "the variable's decision level",
            "depth": "the decision level of the conflict",
            "size": "the size of the clause being resolved",
            "glue": "the glue of that clause",
            "age": "conflicts since the variable's last bump",
            "span": "conflicts since the variable was assigned",
            "hits": "its bumps since it was assigned, this one included",
            **_OCCURRENCES,
            **_MODE,
            **_TRAITS,
        },
        {
            "g": "increment",
            "U": "learnt_counts",
            "E": "learnt_counts",
            "age": "bump_times",
            "span": "assignment_times",
            "hits": "assignment_times",
            **_COUNTED,
            **_TRAIT_GROUPS,
        },
    ),
    "initial": Slot(
        "a variable's score before the search",
        {
            **_OCCURRENCES,
            "weight": "the sum of 2^-size over the clauses that hold the variable",
            "index": "the variable's place in the formula, from 0 to 1",
            **_TRAITS,
        },
        _COUNTED | _TRAIT_GROUPS,
    ),
    "restart": Slot(
        "restart when this is above 0",
        {
            "due": "1 when the restart parameters call for a restart, else 0",
            "since": "conflicts since the last restart",
            "i": "conflicts so far",
            "fast": "the fast moving average of glue",
            "slow": "the slow moving average of glue",
            "depth": "the current decision level",
            "trail": "the share of variables that are assigned",
            **_MODE,
        },
    ),
    "keep": Slot(
        "a learnt clause's worth: a reduction drops the lowest, and vivification takes the highest",
        {
            "size": "the clause's size",
            "glue": "its glue",
            "activity": "its decayed count of uses in conflict analysis",
            "age": "conflicts since its last use",
            **_MODE,
            **_TRAITS,
        },
        {"activity": "activity", **_TRAIT_GROUPS},
    ),
    "phase": Slot(
        "decide the variable true when this is above 0",
        {
            "saved": "1 or -1: the phase that the phase parameters pick",
            **_OCCURRENCES,
            **_MODE,
            **_TRAITS,
        },
        _COUNTED | _TRAIT_GROUPS,
    ),
    "boost": Slot(
        "a lasting weight: the variable's score counts about 2 to this power times",
        _TRAITS,
        _TRAIT_GROUPS,
        later_default="0",
    ),
    "priority": Slot(
        "rounded to a whole number: the highest are decided first, and the score picks among them",
        _TRAITS,
        _TRAIT_GROUPS,
        later_default="0",
    ),
    "protect": Slot(
        "do not eliminate the variable when this is above 0",
        _TRAITS,
        _TRAIT_GROUPS,
        later_default="0",
    ),
    "flip": Slot(
        "a flip's cost in local search: a broken clause picks its variable with odds of e^-cost",
        {
            "breaks": "the clauses that the flip would break",
            "makes": "the broken clauses that it would satisfy",
            "age": "flips since the variable's last flip",
            "size": "the size of the broken clause",
        },
        {"makes": "makes", "age": "flip_times"},
        # The published odds: a power of the breaks for 3-SAT, and exponential for longer clauses.
        later_default="if(size - 3, breaks * log(size * 0.85 - 0.55), log(breaks + 0.9) * 2.06)",
        active_when=when("local_search", "probsat"),
    ),
}

LATER_FORMULAS = {name: slot.later_default for name, slot in SLOTS.items() if slot.later_default}
# The slots to which a search adds terms, one for each trait or role.
SUMS = ("boost", "priority", "phase", "initial", "protect")
