"""Which instances are alike, by their static features."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from adssec.continuous.knowledge import Instance
from adssec.engine.choosing import Box

# Instances within this distance are one family.
FAMILY = 1.0
# Shares below this count as none.
_FLOOR = 0.05
# A family comes in many sizes, so these count for less.
_SIZES = {"variables": 0.2, "clauses": 0.2, "longest": 0.5, "top_degree": 0.5}
_NEIGHBOURS = 2
# A formula is familiar if no other feature is beyond a family's by more than this factor.
_FAMILIAR = 2


def scaled(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.log(values + _FLOOR)


def unscaled(value: float) -> float:
    return float(np.exp(value) - _FLOOR)


def distances(rows: Sequence[Instance], columns: Sequence[Instance]) -> NDArray[np.float64]:
    """1 is about a factor of three in one feature."""
    names = list(rows[0].shape)
    weights = np.array([_SIZES.get(name, 1) for name in names])
    ours, theirs = (
        weights * scaled(np.array([[each.shape[name] for name in names] for each in side]))
        for side in (rows, columns)
    )
    return np.asarray(np.linalg.norm(ours[:, None] - theirs[None], axis=2))


def is_to_be_held_out(instance: Instance, known: Sequence[Instance]) -> bool:
    """True if none of its nearest is. That gives each family about a third, in any order."""
    if len(known) < _NEIGHBOURS:
        return False
    nearest = distances([instance], known)[0].argsort(kind="stable")[:_NEIGHBOURS]
    return not any(known[place].held_out for place in nearest)


def boxes_around(instances: Sequence[Instance]) -> list[Box]:
    """One for each family, whatever its size."""
    if not instances:
        return []
    count, labels = connected_components(distances(instances, instances) <= FAMILY)
    names = [name for name in instances[0].shape if name not in _SIZES]
    values = np.array([[each.shape[name] for name in names] for each in instances]) + _FLOOR
    families = (values[labels == label] for label in range(count))
    return [
        {
            name: [
                round(float(end) - _FLOOR, 3) for end in (min(v) / _FAMILIAR, max(v) * _FAMILIAR)
            ]
            for name, v in zip(names, family.T, strict=True)
        }
        for family in families
    ]
