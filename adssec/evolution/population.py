"""The default search's survivors, and their ranking."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, field

from adssec.evolution.luck import Luck
from adssec.evolution.problem import Team


@dataclass
class Survivor:
    # None is the stock solver.
    id: int | None
    team: Team
    # What it was made from.
    origin: Team
    # A factor a little above 1 that presses for small heuristics.
    handicap: float
    # The cases of the race that it won. Winning is partly luck, so they flatter it.
    birth: frozenset[int] = frozenset()
    # The window that it was last run on.
    latest: Sequence[int] = ()
    # By case: the team's cost, each member's, and the counters that tell twins.
    costs: dict[int, float] = field(default_factory=dict)
    member_costs: dict[int, list[float | None]] = field(default_factory=dict)
    prints: dict[int, list[int] | None] = field(default_factory=dict)

    @property
    def is_proven(self) -> bool:
        return len(self.costs) >= 2 * len(self.birth)


class Population:
    """Survivors by place; see `adssec.evolution.crowding`."""

    def __init__(self, founder: Survivor, luck: Luck) -> None:
        self.places = {-1: founder}
        self.ranking = [-1]
        self._luck = luck

    @property
    def ranked(self) -> list[Survivor]:
        return [self.places[place] for place in self.ranking]

    @property
    def leader(self) -> Survivor:
        return self.places[self.ranking[0]]

    @property
    def champion(self) -> Survivor:
        """The best of those that have stood the test of fresh cases."""
        return next((each for each in self.ranked if each.is_proven), self.leader)

    def place_of(self, number: int | None) -> int | None:
        return next((place for place, each in self.places.items() if each.id == number), None)

    def _yardstick(self, first: Survivor, second: Survivor) -> list[int]:
        """The cases that both have, without those that flatter either if enough others remain."""
        common = first.costs.keys() & second.costs.keys()
        fair = common - first.birth - second.birth
        return sorted(fair if 2 * len(fair) >= len(common) else common)

    def ratio(self, first: Survivor, second: Survivor) -> float:
        cases = self._yardstick(first, second)
        levels = [
            e.handicap * self._luck.level(e.costs, cases or e.latest) for e in (first, second)
        ]
        return levels[0] / levels[1]

    def rank(self) -> None:
        """All are compared with the one that has the most cases."""
        order = [p for p in dict.fromkeys([*self.ranking, *self.places]) if p in self.places]
        senior = max((self.places[place] for place in order), key=lambda each: len(each.costs))
        self.ranking = sorted(order, key=lambda place: self.ratio(self.places[place], senior))

    def tournament(self, size: int) -> int:
        return self.ranking[min(random.randrange(len(self.ranking)) for _ in range(size))]

    def stragglers(self) -> list[int]:
        """The places of those so far behind the leader that breeding from them wastes time."""
        leader = self.leader
        margin = 1.03 + 2 * self._luck.outlook(leader.latest).error
        return [
            place
            for place, each in self.places.items()
            # The leader's lead may be luck, and then the champion is what to fall back on.
            if self.ratio(each, leader) > margin + (margin - 1) * (each is self.champion)
        ]

    def remove(self, places: Sequence[int]) -> list[int]:
        """Returns the ids of those who leave."""
        gone = [self.places.pop(place).id for place in places]
        self.ranking = [place for place in self.ranking if place in self.places]
        return [number for number in gone if number is not None]
