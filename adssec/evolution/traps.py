"""Traps: instances on which the incumbent is far behind the stock solver, and spends much.

A model of the usual run cannot see them, though they decide the total. So each feature gets a
second effect that acts only there, and children are asked there whether they have escaped.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from adssec.evolution.cases import Cases
from adssec.evolution.features import Feature, Features, second_effects
from adssec.evolution.table import Pairs

# A trap holds at least this share of the incumbent's total.
_LEAST_SHARE = 0.2


class Traps:
    def __init__(self, cases: Cases) -> None:
        self._cases = cases
        # By instance, what the stock solver costs there.
        self.stock_costs: dict[int, float] = {}
        # How much their effects count: between their share of the total when caught, and when free.
        self.weight = 0.0

    def find(self, pairs: Pairs, luck: Callable[[int], float]) -> Iterator[int]:
        """The cases of the new ones, from the incumbent's costs beside the stock solver's."""
        by_instance = defaultdict[int, list[int]](list)
        for place, case in enumerate(pairs.cases):
            by_instance[self._cases.instance(case).number].append(place)
        total = pairs.ours.sum()
        for instance, places in by_instance.items():
            if len(places) < 2 or instance in self.stock_costs:
                continue
            if (share := pairs.ours[places].sum() / total) < _LEAST_SHARE:
                continue
            doubt = 2 * luck(pairs.cases[places[0]]) * math.sqrt(2 / len(places))
            if np.log(pairs.ours[places] / pairs.theirs[places]).mean() > math.log(2) + doubt:
                self.stock_costs[instance] = float(pairs.theirs[places].mean())
                self.weight = max(self.weight, float(share) / 2)
                yield from (pairs.cases[place] for place in places)

    def on(self, features: Features, instance: int) -> Features:
        """What a run there has, beside its features."""
        if instance not in self.stock_costs:
            return {}
        return second_effects(features, "in traps", 2, 1) | {
            Feature(f"level {instance} as a trap", 2.0): 1.0
        }

    def in_total(self, features: Features) -> Features:
        if not self.weight:
            return features
        return features | second_effects(features, "in traps", 2, self.weight)
