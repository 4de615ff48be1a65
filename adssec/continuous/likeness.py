"""Which instances are alike, by their static features."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from adssec.continuous.knowledge import Instance

# Shares below this count as none.
_FLOOR = 0.05
# A family comes in many sizes, so these count for less.
_SIZES = {"variables": 0.2, "clauses": 0.2, "longest": 0.5, "top_degree": 0.5}
_NEIGHBOURS = 3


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
    if len(known) < _NEIGHBOURS - 1:
        return False
    nearest = distances([instance], known)[0].argsort(kind="stable")[:_NEIGHBOURS]
    return not any(known[place].held_out for place in nearest)
