"""The population: the store of formulas to breed from, with a niche for each kind of solver."""

import random
from collections import Counter

from adssec.evolution.crowding import distance
from adssec.evolution.guide import HOPE, Guide, kinds
from adssec.evolution.table import Contender


class Population:
    def __init__(self, stock: Contender, guide: Guide, size: int, tournament: int) -> None:
        # The stock solver is always among them, and takes no place.
        self.members: dict[int | None, Contender] = {None: stock}
        self._guide, self._size, self._tournament = guide, size, tournament

    def _cost(self, member: Contender) -> float:
        """With a little caution, or the line of parents would follow every lucky run."""
        return self._guide.standings[member].at(HOPE)

    def ranked(self) -> list[Contender]:
        return sorted(self.members.values(), key=self._cost)

    def tournament(self, pressure: float) -> Contender:
        """With no pressure, any member is as likely as another."""
        size = max(round(pressure * self._tournament), 1)
        return min(random.choices(list(self.members.values()), k=size), key=self._cost)

    def best_by_kind(self) -> dict[tuple[str, ...], Contender]:
        return {kinds(each): each for each in reversed(self.ranked())}

    def rival(self, newcomer: Contender, incumbent: Contender) -> Contender | None:
        """Who must go if it comes: nobody, a member, or the newcomer itself.

        This is crowding: it meets the most similar member of its kind. The first of a kind, or an
        incumbent, has a place by right, and the worst of those whose kind has others makes room.
        """
        if len(self.members) <= self._size:
            return None
        others = [each for each in self.ranked() if each.id is not None and each is not incumbent]
        alike = [each for each in others if kinds(each) == kinds(newcomer)]
        if alike and newcomer is not incumbent:
            closest = min(alike, key=lambda each: distance(newcomer.team, each.team))
            return max(newcomer, closest, key=self._cost)
        counts = Counter(map(kinds, [*self.members.values(), newcomer]))
        spare = [each for each in others if counts[kinds(each)] > 1]
        return spare[-1] if spare else None if newcomer is incumbent else newcomer
