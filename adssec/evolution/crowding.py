"""Asynchronous crowding: whom a child has to beat.

Each member of a population holds a place. A child that beats a member takes over its place, so
whoever holds a parent's place is that parent or the descendant that replaced it.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Protocol, TypeVar

from adssec.heuristics.heuristic import Heuristic


class _Member(Protocol):
    @property
    def team(self) -> tuple[Heuristic, ...]: ...


Member = TypeVar("Member", bound=_Member)


@lru_cache(maxsize=4096)
def _histogram(heuristic: Heuristic) -> Counter[str]:
    """How many nodes of each type it has; a parameter's value counts as one node."""
    counts = Counter(f"{name}={value}" for name, value in heuristic.parameters.items())
    for slot in heuristic.formulas:
        counts.update(
            node.symbol if isinstance(node.symbol, str) else "constant"
            for node in heuristic.tree(slot).walk()
        )
    return counts


def distance(first: Sequence[Heuristic], second: Sequence[Heuristic]) -> int:
    pairs = zip(map(_histogram, first), map(_histogram, second), strict=True)
    return sum(abs(a[kind] - b[kind]) for a, b in pairs for kind in a.keys() | b.keys())


def closest_place(
    team: Sequence[Heuristic], parent_places: Iterable[int], population: Mapping[int, Member]
) -> int:
    """The place of the most similar relative, or of anyone if the family has died out."""
    places = [place for place in dict.fromkeys(parent_places) if place in population]
    if len(places) == 1:
        return places[0]
    return min(places or population, key=lambda place: distance(team, population[place].team))
