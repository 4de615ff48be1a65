"""A heuristic as the model of cost sees it: the ways in which it differs from the stock solver."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from adssec.evolution.problem import Team
from adssec.evolution.tuning import distance
from adssec.heuristics.formula import format_formula
from adssec.heuristics.heuristic import Heuristic, Space
from adssec.heuristics.leaps import GENES, LONG_RUN
from adssec.heuristics.parameter import Value
from adssec.heuristics.terms import terms_of


class Feature(NamedTuple):
    """With what is believed of its effect on the logarithm of cost, before any run."""

    name: str
    spread: float
    # Above 0, since most changes to a tuned solver do harm.
    bias: float = 0.0
    # The same for its extra effect on a case that is ten times cheaper than the family's usual.
    cheap_spread: float = 0.0
    cheap_bias: float = 0.0


Features = dict[Feature, float]

_GENE_SPREAD = 0.8
_SWITCH_SPREAD, _STEP_SPREAD = 0.12, 0.06
# For the parameters that a solver's leaps name.
_INFLUENCE = 1.8
_TERM_SPREADS = {"boost": 0.25, "phase": 0.25, "score": 0.2, "flip": 0.4}
_USUAL_TERM_SPREAD = 0.13
_BIAS_PER_SPREAD = 0.35
# A number's effect is a sum over the stretches between the stock value and its own.
_STRETCH, _MOST_STRETCHES = 0.8, 7
_BOOST_STAGES = (0, 1.5, 6, 20, 80)
# A cheap case may show a feature's effect wrongly by this share of its spread.
_CHEAP_DOUBT, _LONG_RUN_DOUBT = 0.6, 1.2
# It flatters a heuristic that does without what pays only in a long run.
_FLATTERY = 0.12


class Describer:
    def __init__(self, space: Space) -> None:
        self._space = space
        self._stock = space.stock.parts()
        self._influential = {name for leap in space.leaps for name in leap}
        self.of_part = lru_cache(maxsize=8192)(self._of_part)

    def of_team(self, team: Team) -> Features:
        return {
            feature: value
            for member, heuristic in enumerate(team)
            for part in heuristic.changes_from(self._space.stock).items()
            for feature, value in self.of_part(member, *part).items()
        }

    def of_change(self, member: int, before: Heuristic, changes: Mapping[str, Value]) -> Features:
        change: Features = {}
        for name, value in changes.items():
            old = before.parameters[name] if name in before.parameters else before.formulas[name]
            change |= difference(self.of_part(member, name, value), self.of_part(member, name, old))
        return change

    def _of_part(self, member: int, name: str, value: Value) -> Features:
        if value == self._stock[name]:
            return {}
        is_formula = name in self._space.terminals
        facets = self._of_formula(name, str(value)) if is_formula else self._of_value(name, value)
        long_run = name.startswith(LONG_RUN)
        doubt = _LONG_RUN_DOUBT if long_run else _CHEAP_DOUBT
        flattery = _FLATTERY if long_run and value is False else 0.0
        features: Features = {}
        for label, spread, harm, amount in facets:
            bias = harm * _BIAS_PER_SPREAD + flattery / 2
            features[
                Feature(f"{member} {name} {label}", spread, bias, doubt * spread, -flattery)
            ] = amount
        return features

    def _of_value(self, name: str, value: Value) -> list[tuple[str, float, float, float]]:
        influence = _INFLUENCE if name in self._influential else 1
        if name in GENES:
            return [(str(value), _GENE_SPREAD, _SWITCH_SPREAD, 1)]
        if isinstance(value, bool | str):
            return [(str(value), influence * _SWITCH_SPREAD, _SWITCH_SPREAD, 1)]
        way = distance(self._space.parameters[name], float(self._stock[name]), value) / _STRETCH
        return [
            (f"{way > 0} {k}", influence * _STEP_SPREAD, _STEP_SPREAD, min(abs(way) - k, 1))
            for k in range(min(math.ceil(abs(way)), _MOST_STRETCHES))
        ]

    def _of_formula(self, slot: str, text: str) -> list[tuple[str, float, float, float]]:
        terms, usual = terms_of(text), terms_of(str(self._stock[slot]))
        spread = _TERM_SPREADS.get(slot, _USUAL_TERM_SPREAD)
        added = [term for term in terms if term not in usual]
        labels = [f"lacks {term.text()}" for term in usual if term not in terms]
        labels += sorted({f"reads {name}" for each in added for name in each.signal.terminals()})
        facets = [(label, spread / 3, 0.0, 1.0) for label in labels]
        # What all new terms have in common: in some families any of them does harm.
        facets.append(("terms", spread / 3, 0, max(len(added), 1)))
        for term in added:
            if slot != "boost":
                facets.append((term.text(), spread, spread, 1))
                continue
            signal = f"{format_formula(term.signal)} {term.weight > 0}"
            stages = [stage for stage in _BOOST_STAGES if abs(term.weight) > stage]
            facets += [(f"{signal} {stage}", spread / 1.5, spread / 1.5, 1) for stage in stages]
        return facets


def difference(first: Features, second: Features) -> Features:
    result = dict(first)
    for feature, value in second.items():
        if rest := result.pop(feature, 0) - value:
            result[feature] = rest
    return result


def on_a_case(features: Features, cheapness: float) -> Features:
    """Each feature gets a second effect that grows with the case's cheapness, in powers of ten.
    So a cheap case can mislead the model about cheap cases alone."""
    if not cheapness:
        return features
    twins = {_cheap_twin(f): value * cheapness for f, value in features.items() if f.cheap_spread}
    return features | twins


@lru_cache(maxsize=8192)
def _cheap_twin(feature: Feature) -> Feature:
    return Feature(f"cheap {feature.name}", feature.cheap_spread, feature.cheap_bias)
