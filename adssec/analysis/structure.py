"""What the probe found in the family, and what the winner makes of it, in words and a picture."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import NDArray

from adssec.analysis.canvas import figure_of, new_axes
from adssec.analysis.history import History
from adssec.heuristics.formula import Node, format_formula, parse_formula
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.leaps import STRUCTURES
from adssec.heuristics.primitives import SUMS
from adssec.heuristics.terms import Term, terms_of
from adssec.heuristics.traits import TRAITS
from adssec.runs.journal import Record

Values = NDArray[np.float64]

_OPERATORS: dict[object, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": lambda a, b: np.where(b == 0, 1, a / b),
    "min": np.minimum,
    "max": np.maximum,
    "if": lambda test, a, b: np.where(test > 0, a, b),
    "sqrt": lambda a: np.sqrt(np.abs(a)),
    "log": lambda a: np.where(a == 0, 0, np.log(np.abs(a))),
}
# For a positive weight, and for a negative one.
_VERBS = {
    "boost": ("It prefers to decide", "It avoids deciding"),
    "priority": ("It always decides first", "It always decides last"),
    "initial": ("It starts with", "It leaves for later"),
    "phase": ("It tries true first for", "It tries false first for"),
    "protect": ("It does not eliminate", "It may eliminate"),
}
_GENE_WORDS = {
    "enumerate": "It tries all values of a circuit's free inputs.",
    "symmetry": "It breaks symmetries.",
    "xors": "It solves XOR constraints by Gauss-Jordan elimination.",
    "cardinality": "It reasons on cardinality constraints.",
    "cliques": "It looks for a clique of domains that has too few values.",
    "factor": "It shrinks the formula with new variables.",
    "local_search": "It spends most of its work on local search.",
    "lookahead": "It spends most of its work on lookahead.",
    "give_way": "On a run that takes unusually long, it takes turns with the stock solver.",
}


def survey(history: History) -> Record | None:
    return next(reversed(history.of_type("survey")), None)


def found_structure(history: History) -> pd.DataFrame:
    found = survey(history) or {"found": {}, "roles": []}
    rows = [
        {"structure": STRUCTURES[gene].words, "where": f"{count} of {found['files']} files probed"}
        for gene, count in found["found"].items()
        if count and gene in STRUCTURES
    ]
    rows += [
        {
            "structure": f"variables that {_test_words(parse_formula(role['test'], None))}",
            "where": f"{role['share']:.0%} of the variables",
        }
        for role in found["roles"]
    ]
    return pd.DataFrame(rows)


def winner_in_words(history: History) -> list[str]:
    """Only for the built-in engine, whose runs have a survey."""
    if not survey(history):
        return []
    changes = history.winner["changes"]
    sentences = [words for gene, words in _GENE_WORDS.items() if changes.get(gene)]
    for slot in SUMS:
        usual = terms_of(history.stock.formulas[slot])
        terms = [term for term in terms_of(changes.get(slot, "0")) if term not in usual]
        sentences += [_term_words(slot, t) for t in terms if t.signal.terminals() & TRAITS.keys()]
    return sentences


def _term_words(slot: str, term: Term) -> str:
    signal, verb = term.signal, _VERBS[slot][term.weight < 0]
    if signal.symbol in TRAITS:
        return f"{verb} variables that {TRAITS[str(signal.symbol)].high} ({signal.symbol})."
    if signal.symbol == "if" and signal.children[1:] == (Node(1.0), Node(0.0)):
        return f"{verb} variables that {_test_words(signal.children[0])}."
    return f"{verb} variables on which {format_formula(signal)} is high."


def _test_words(test: Node) -> str:
    if test.symbol == "min":
        return " and ".join(map(_test_words, test.children))
    if test.symbol in ("+", "-"):
        left, right = (child.symbol for child in test.children)
        if left in TRAITS and isinstance(right, float):
            threshold = right if test.symbol == "-" else -right
            return f"{TRAITS[str(left)].high} ({left} > {threshold:g})"
        if right in TRAITS and isinstance(left, float) and test.symbol == "-":
            return f"{TRAITS[str(right)].low} ({right} < {left:g})"
    return f"have {format_formula(test)} > 0"


def values_of(node: Node, traits: Mapping[str, Values]) -> Values:
    """A formula's value for each variable of a sample."""
    if isinstance(node.symbol, float):
        return np.full(len(traits["degree"]), node.symbol)
    if not node.children:
        return traits[node.symbol]
    with np.errstate(all="ignore"):
        operands = [values_of(child, traits) for child in node.children]
        return np.asarray(np.nan_to_num(_OPERATORS[node.symbol](*operands)))


def preferred_variables(history: History, winner: Heuristic) -> Figure | None:
    """A sample of variables, on the two traits that say most about their boost."""
    sample = (survey(history) or {}).get("sample")
    if not sample or "boost" not in winner.formulas:
        return None
    traits = {name: np.array(values) for name, values in sample.items()}
    boosts = np.clip(values_of(winner.tree("boost"), traits), -1e9, 1e9)
    boosts = np.clip(boosts - boosts.mean(), -100, 100)
    varying = [name for name, values in traits.items() if np.ptp(values) > 0]
    if np.ptp(boosts) == 0 or len(varying) < 2:
        return None
    read = winner.tree("boost").terminals()
    varying.sort(key=lambda name: (name not in read, -abs(np.corrcoef(traits[name], boosts)[0, 1])))
    across, upwards = (f"{name}: high ones {TRAITS[name].high}" for name in varying[:2])
    axes = new_axes(across, upwards)
    # Variables of one kind have equal traits, and would hide each other.
    jitter = np.random.default_rng(0).normal(0, 0.012, (2, len(boosts)))
    x, y = (traits[n] + np.ptp(traits[n]) * j for n, j in zip(varying, jitter, strict=False))
    dots = axes.scatter(x, y, s=14, c=boosts, cmap="viridis", alpha=0.8, linewidths=0)
    figure_of(axes).colorbar(dots, label="boost, from the mean")
    return figure_of(axes)


def ladder(history: History) -> pd.DataFrame:
    """For a run of a release that had a cheap rung: how well it agreed with full cases."""
    evaluations = history.of_type("evaluation")
    entered = sum(record.get("rung") == "cheap" for record in evaluations)
    last = next((r["agreement"] for r in reversed(evaluations) if "agreement" in r), None)
    if last is None:
        return pd.DataFrame()
    row = {"children on cheap cases": entered, "compared on full cases": last["children"]}
    row |= {"Spearman": last["spearman"], "cheap rung": "dropped" if last["dropped"] else "kept"}
    return pd.DataFrame([row])
