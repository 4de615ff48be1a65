"""Seeded draws built on `random()`, the only method that stays the same in every Python."""

import random
from collections.abc import Iterable
from typing import TypeVar

Item = TypeVar("Item")


def below(rng: random.Random, bound: int) -> int:
    return int(rng.random() * bound)


def shuffled(rng: random.Random, items: Iterable[Item]) -> list[Item]:
    return sorted(items, key=lambda _: rng.random())
