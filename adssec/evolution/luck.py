"""What the search has learnt about its instances: how hard each is, and how much of that is luck.

A satisfiable case ends when the solver stumbles on a model, so its cost is mostly luck. Such
cases and unsatisfiable ones are therefore kept apart as two kinds.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adssec.evolution.cases import Cases
from adssec.evolution.race import Costs

# By kind: unsatisfiable, then satisfiable.
_FIRST_NOISE = (0.2, 0.9)
_LEAST_NOISE = 0.03
_LEARNING_RATE = 0.15
# With this many satisfiable cases, their mean says as much as the unsatisfiable ones say of them.
_HALF_TRUST = 20
# Older observations fade, since later heuristics find other instances hard.
_MEMORY = 10
_WORST_SURPRISE = 10


class Outlook(NamedTuple):
    """By case. `expected` and `spreads` are weighted, and on the stock solver's scale."""

    weights: Costs
    expected: Costs
    spreads: Costs

    @property
    def error(self) -> float:
        """The standard error of the total, as a share of it."""
        return float(np.sqrt((self.spreads**2).sum()) / self.expected.sum())


class Luck:
    def __init__(self, cases: Cases) -> None:
        self.noise = np.array(_FIRST_NOISE)
        self._kinds = np.array(cases.satisfiable, dtype=int)
        self._difficulty = np.array([cases.team_cost(*pair) for pair in _alone(cases.stock)])
        self._observations = np.ones(cases.instances)
        if (lucky := self._kinds == 1).any():
            self._difficulty[lucky] += (
                self._difficulty[lucky].mean() - self._difficulty[lucky]
            ) / 3

    def _instances(self, cases: Sequence[int]) -> NDArray[np.int64]:
        return np.array(cases, dtype=np.int64) % len(self._kinds)

    def _weights(self, cases: Sequence[int]) -> Costs:
        """Satisfiable cases count for less while they are too few for their luck to even out."""
        kinds = self._kinds[self._instances(cases)]
        return np.where(kinds, kinds.sum() / (kinds.sum() + _HALF_TRUST), 1.0)

    def outlook(self, cases: Sequence[int]) -> Outlook:
        instances, weights = self._instances(cases), self._weights(cases)
        kinds, expected = self._kinds[instances], weights * self._difficulty[instances]
        means = np.bincount(kinds, expected, 2) / np.maximum(np.bincount(kinds, minlength=2), 1)
        # A cheap case can surprise by more than its own size.
        scales = np.sqrt(expected * np.maximum(expected, means[kinds] / 2))
        return Outlook(weights, expected, scales * self.noise[kinds])

    def level(self, costs: Mapping[int, float], cases: Sequence[int]) -> float:
        """A heuristic's weighted cost on these cases, as a share of their difficulty."""
        weights = self._weights(cases)
        difficulty = weights @ self._difficulty[self._instances(cases)]
        return float(weights @ [costs[case] for case in cases] / difficulty)

    def learn(self, costs: Mapping[int, float]) -> None:
        cases = list(costs)
        instances, outlook = self._instances(cases), self.outlook(cases)
        ratios = np.array(list(costs.values())) / self._difficulty[instances]
        ratios = np.minimum(ratios, _WORST_SURPRISE * np.median(ratios))
        ratios /= np.average(ratios, weights=outlook.expected)
        for kind in (0, 1):
            if (chosen := self._kinds[instances] == kind).sum() > 2:
                expected, own = outlook.expected[chosen], ratios[chosen]
                misses = expected * (own / np.average(own, weights=expected) - 1)
                surprise = np.sqrt((misses**2).sum() / (outlook.spreads[chosen] ** 2).sum())
                self.noise[kind] *= 1 + _LEARNING_RATE * (surprise - 1)
        self.noise = np.maximum(self.noise, _LEAST_NOISE)
        self._observations[instances] = np.minimum(self._observations[instances] + 1, _MEMORY)
        self._difficulty[instances] *= 1 + (ratios - 1) / self._observations[instances]


def _alone(costs: Sequence[float]) -> list[tuple[int, list[float | None]]]:
    return [(case, [cost]) for case, cost in enumerate(costs)]
