"""The speed-up of one solver over another, and how far to trust it."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from adssec.solvers.interface import SOLVED

_RESAMPLES = 4000
# With fewer groups than this, resampling them gives only a handful of distinct values.
MIN_GROUPS = 5
_CLOCK_RESOLUTION = 1e-6


class Speedup(NamedTuple):
    ratio: float
    low: float
    high: float


def penalised_seconds(run: dict[str, Any], cutoff: float, penalty: float = 2) -> float:
    """CPU seconds, with anything but an answer counted as `penalty` times the cutoff."""
    return float(run["seconds"]) if run["outcome"] in SOLVED else penalty * cutoff


def bootstrap_speedup(
    before: Sequence[float], after: Sequence[float], groups: Sequence[Hashable] = ()
) -> Speedup:
    """The ratio of total times on paired instances, with a 95% percentile bootstrap interval.

    Sibling instances are resampled together if there are enough groups of them.
    """
    times = np.maximum(np.array([before, after], dtype=float), _CLOCK_RESOLUTION)
    numbers = {group: number for number, group in enumerate(dict.fromkeys(groups))}
    if len(numbers) >= MIN_GROUPS:
        labels = [numbers[group] for group in groups]
        times = np.array([np.bincount(labels, weights=row) for row in times])
    generator = np.random.default_rng(0)
    count = times.shape[1]
    totals = np.array(
        [times[:, generator.integers(count, size=count)].sum(axis=1) for _ in range(_RESAMPLES)]
    )
    low, high = np.quantile(totals[:, 0] / totals[:, 1], [0.025, 0.975])
    return Speedup(float(times[0].sum() / times[1].sum()), float(low), float(high))
