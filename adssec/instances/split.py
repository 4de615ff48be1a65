"""Seeded splits of instances into disjoint sets, with siblings kept together."""

import random
import re
from collections.abc import Sequence
from pathlib import PurePath

from adssec.errors import AdssecError
from adssec.instances.draws import shuffled


def group_of(path: str, group: str | None) -> str:
    """What `group` matches in the file's name, or else the path: a group of one.

    If the expression captures anything, only the captured parts count.
    """
    if not group:
        return path
    try:
        match = re.search(group, PurePath(path).name)
    except re.error as error:
        raise AdssecError(f"the group '{group}' is not a regular expression: {error}") from None
    if not match:
        return path
    return "/".join(part for part in match.groups() if part) or match[0] or path


def split_instances(
    paths: Sequence[str], shares: Sequence[float], seed: int, group: str | None
) -> list[list[str]]:
    """One sorted set per share. Each positive share gets a group before any gets a second."""
    wanted = [place for place, share in enumerate(shares) if share > 0]
    if not wanted:
        raise AdssecError("at least one share of the instances must be above 0")
    groups: dict[str, list[str]] = {}
    # By name first, so that a family splits alike wherever its folder is.
    for path in sorted(set(paths), key=lambda path: (PurePath(path).name, path)):
        groups.setdefault(group_of(path, group), []).append(path)
    sets: list[list[str]] = [[] for _ in shares]
    for members in shuffled(random.Random(seed), groups.values()):
        empty = [place for place in wanted if not sets[place]]
        # Sainte-Laguë's rule, which favours neither large shares nor small ones.
        fullness = {
            place: (len(sets[place]) + len(members) / 2) / shares[place] for place in wanted
        }
        sets[empty[0] if empty else min(wanted, key=fullness.__getitem__)] += members
    return [sorted(members) for members in sets]
