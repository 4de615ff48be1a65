"""The default search's survivors. Each has been run on the first so many cases."""

import random
from dataclasses import dataclass

import numpy as np

from adssec.evolution.problem import Team
from adssec.evolution.race import Costs


@dataclass
class Survivor:
    # None is the stock solver.
    id: int | None
    team: Team
    # What it was made from.
    origin: Team
    # A factor a little above 1 that presses for small heuristics.
    handicap: float
    # For each case: each member's cost, the team's cost, and the counters that tell twins.
    member_costs: list[list[float | None]]
    costs: Costs
    prints: list[list[int] | None]


def cost_ratio(first: Costs, second: Costs) -> float:
    """On the cases that both have."""
    common = min(len(first), len(second))
    return float(first[:common].sum() / second[:common].sum())


class Population:
    """Survivors by place; see `adssec.evolution.crowding`."""

    def __init__(self, founder: Survivor) -> None:
        self.places = {-1: founder}
        self.ranking = [-1]

    @property
    def leader(self) -> Survivor:
        return self.places[self.ranking[0]]

    def place_of(self, number: int | None) -> int | None:
        return next((place for place, each in self.places.items() if each.id == number), None)

    def rank(self) -> None:
        """Each is compared with the one that has the most cases, so none is judged on luck that
        later cases have already corrected."""
        yardstick = max((self.places[p] for p in self._by_seniority()), key=lambda s: len(s.costs))
        ratios = {
            place: each.handicap * cost_ratio(each.costs, yardstick.costs)
            for place, each in self.places.items()
        }
        self.ranking = sorted(ratios, key=ratios.__getitem__)

    def _by_seniority(self) -> list[int]:
        return [p for p in dict.fromkeys([*self.ranking, *self.places]) if p in self.places]

    def tournament(self, size: int) -> int:
        return self.ranking[min(random.randrange(len(self.ranking)) for _ in range(size))]

    def stragglers(self, noise: float) -> list[int]:
        """The places of those so far behind the leader that breeding from them wastes time."""
        best = self.leader.costs
        return [
            place
            for place, each in self.places.items()
            if cost_ratio(each.costs, best)
            > 1.05 + 2 * noise / np.sqrt(min(len(each.costs), len(best)))
        ]
