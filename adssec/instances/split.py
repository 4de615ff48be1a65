"""Seeded splits and samples of instances, which respect their folders and groups of siblings."""

import itertools
import random
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from statistics import fmean

from adssec.errors import AdssecError
from adssec.instances.draws import shuffled


def split_instances(
    paths: Sequence[str], shares: Sequence[float], seed: int, group_of: Mapping[str, str]
) -> list[list[str]]:
    """One sorted set per share. Each positive share gets a group before any gets a second."""
    wanted = [place for place, share in enumerate(shares) if share > 0]
    if not wanted:
        raise AdssecError("at least one share of the instances must be above 0")
    groups: dict[str, list[str]] = {}
    # By name first, so that a family splits alike wherever its folder is.
    for path in sorted(set(paths), key=lambda path: (PurePath(path).name, path)):
        groups.setdefault(group_of[path], []).append(path)
    # One folder after another, so that every set gets its share of each family in a mix.
    folders: dict[PurePath, list[list[str]]] = {}
    for members in shuffled(random.Random(seed), groups.values()):
        folders.setdefault(PurePath(members[0]).parent, []).append(members)
    sets: list[list[str]] = [[] for _ in shares]
    for family in folders.values():
        # Sainte-Laguë's rule. By each group's own size, it would keep large groups from small sets.
        half = fmean(map(len, family)) / 2
        for members in family:
            empty = [place for place in wanted if not sets[place]]
            fullness = {place: (len(sets[place]) + half) / shares[place] for place in wanted}
            sets[empty[0] if empty else min(wanted, key=fullness.__getitem__)] += members
    return [sorted(members) for members in sets]


def fair_order(
    instances: Sequence[Mapping[str, str]], numbers: Sequence[int], seed: int
) -> list[int]:
    """Shuffled so that any first few are a fair sample.

    Each folder has its share of them, and within a folder the groups take turns.
    """
    groups: dict[str, list[int]] = {}
    for number in random.Random(seed).sample(numbers, len(numbers)):
        groups.setdefault(instances[number]["group"], []).append(number)
    folders: dict[PurePath, list[list[int]]] = {}
    for members in groups.values():
        folders.setdefault(PurePath(instances[members[0]]["path"]).parent, []).append(members)
    positions: dict[int, float] = {}
    for rank, family in enumerate(folders.values()):
        turns = [n for turn in itertools.zip_longest(*family) for n in turn if n is not None]
        # Staggered, or small folders would all come in the middle.
        offset = rank / len(folders)
        positions |= {n: (place + offset) / len(turns) for place, n in enumerate(turns)}
    return sorted(positions, key=positions.__getitem__)
