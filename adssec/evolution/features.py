"""A heuristic as the model of cost sees it: the ways in which it differs from the stock solver."""

import math
from functools import lru_cache
from typing import NamedTuple

from adssec.evolution.edits import Edit
from adssec.evolution.problem import Team
from adssec.evolution.tuning import distance
from adssec.heuristics.formula import format_formula
from adssec.heuristics.heuristic import Heuristic, Space
from adssec.heuristics.leaps import GENES, SPECIALISTS
from adssec.heuristics.parameter import Value
from adssec.heuristics.terms import terms_of


class Feature(NamedTuple):
    """With what is believed of its effect on the logarithm of cost, before any run."""

    name: str
    spread: float
    # Above 0, since most changes to a tuned solver do harm.
    bias: float = 0.0


Features = dict[Feature, float]
# A label, a prior, and how much of it a part has.
_Facet = tuple[str, tuple[float, float], float]

# What a change does to the logarithm of cost: its spread and its mean. First tries do more harm
# than these means say, but a few gain much, and a true mean would explain those away as luck.
# A formula's name stands for a new term in it.
_PRIORS = {
    "gene": (0.8, 0.0),
    "leap": (0.22, 0.05),
    "switch": (0.12, 0.04),
    "step": (0.08, 0.02),
    "term": (0.13, 0.045),
    "score": (0.2, 0.07),
    "phase": (0.25, 0.09),
    "priority": (0.35, 0.2),
    "boost": (0.17, 0.06),
}
# A boost's effect is a sum over the sizes that its weight has passed.
_BOOST_STAGES = (0, 1.5, 6, 20, 80)


def kind_of(heuristic: Heuristic) -> str:
    """Which searches do its work. What a change does to one kind says little of another."""
    values = heuristic.parameters
    return " ".join(
        f"{n}={values[n]}" for n in SPECIALISTS if values.get(n) not in (None, False, "off")
    )


class Describer:
    def __init__(self, space: Space) -> None:
        self._space = space
        self._stock = space.stock.parts()
        self._influential = {name for leap in space.leaps for name in leap}
        self._of_part = lru_cache(maxsize=8192)(self._features_of_part)
        self._of_edit = lru_cache(maxsize=8192)(self._features_of_edit)
        self._size = lru_cache(maxsize=8192)(self._size_of_part)

    def of_team(self, team: Team) -> Features:
        return {
            feature: value
            for member, heuristic in enumerate(team)
            for part in heuristic.changes_from(self._space.stock).items()
            for feature, value in self._of_part(f"{member} {kind_of(heuristic)}", *part).items()
        }

    def size(self, team: Team) -> float:
        """In parts: a parameter is one, and so is a term, with a little for each of its nodes."""
        stock = self._space.stock
        return sum(self._size(*part) for each in team for part in each.changes_from(stock).items())

    def of_edit(self, member: int, before: Heuristic, edit: Edit) -> tuple[Features, float]:
        """What it does to the features, and to the size."""
        olds = (before.formulas.get(name) or before.parameters[name] for name, _ in edit.changes)
        return self._of_edit(f"{member} {kind_of(before)}", edit, *olds)

    def _features_of_edit(self, owner: str, edit: Edit, *olds: Value) -> tuple[Features, float]:
        change, growth = Features(), 0.0
        for (name, value), old in zip(edit.changes, olds, strict=True):
            new = edit.value_for(value, old)
            change |= difference(self._of_part(owner, name, new), self._of_part(owner, name, old))
            growth += self._size(name, new) - self._size(name, old)
        return change, growth

    def _size_of_part(self, name: str, value: Value) -> float:
        if name not in self._space.terminals or value == self._stock[name]:
            return float(value != self._stock[name])
        added = set(terms_of(str(value))) - set(terms_of(str(self._stock[name])))
        return max(sum(1 + term.signal.size() / 32 for term in added), 1)

    def _features_of_part(self, owner: str, name: str, value: Value) -> Features:
        if value == self._stock[name]:
            return {}
        if name in GENES:
            # A gene is the same gene in every kind, since it is what makes the kind.
            return {Feature(f"{owner.split()[0]} {name} {value}", *_PRIORS["gene"]): 1}
        is_formula = name in self._space.terminals
        facets = self._of_formula(name, str(value)) if is_formula else self._of_value(name, value)
        return {
            Feature(f"{owner} {name} {label}", *prior): amount for label, prior, amount in facets
        }

    def _of_value(self, name: str, value: Value) -> list[_Facet]:
        """A number's effect is a sum over the steps between the stock value and its own."""
        is_influential = name in self._influential
        if isinstance(value, bool | str):
            return [(str(value), _PRIORS["leap" if is_influential else "switch"], 1)]
        way = distance(self._space.parameters[name], float(self._stock[name]), value)
        prior = _PRIORS["switch" if is_influential else "step"]
        return [(f"{way > 0} {k}", prior, min(abs(way) - k, 1)) for k in range(math.ceil(abs(way)))]

    def _of_formula(self, slot: str, text: str) -> list[_Facet]:
        terms, usual = terms_of(text), terms_of(str(self._stock[slot]))
        added, prior = [t for t in terms if t not in usual], _PRIORS.get(slot, _PRIORS["term"])
        labels = [f"lacks {term.text()}" for term in usual if term not in terms]
        labels += sorted({f"reads {name}" for each in added for name in each.signal.terminals()})
        facets = [(label, (prior[0] / 4, 0.0), 1.0) for label in labels]
        # What all new terms have in common: in some families any of them does harm.
        facets.append(("terms", (prior[0] / 3, 0.0), max(len(added), 1)))
        for term in added:
            if slot != "boost":
                facets.append((term.text(), prior, 1))
                continue
            signal = f"{format_formula(term.signal)} {term.weight > 0}"
            facets += [(f"{signal} {s}", prior, 1) for s in _BOOST_STAGES if abs(term.weight) > s]
        return facets


def difference(first: Features, second: Features) -> Features:
    result = dict(first)
    for feature, value in second.items():
        if rest := result.pop(feature, 0) - value:
            result[feature] = rest
    return result


def second_effects(features: Features, where: str, doubt: float, weight: float) -> Features:
    """For each part's feature, one that acts only there, with `doubt` times its spread."""
    parts = (f for f in features if not f.name.startswith("individual"))
    return {_second(feature, where, doubt): weight * features[feature] for feature in parts}


@lru_cache(maxsize=8192)
def _second(feature: Feature, where: str, doubt: float) -> Feature:
    return Feature(f"{where} {feature.name}", doubt * feature.spread)
