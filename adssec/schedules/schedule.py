"""Solver schedules after aspeed (Hoos, Kaminski, Lindauer and Schaub, TPLP 15(1), 2015)."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adssec.schedules.ordering import best_order
from adssec.schedules.runtimes import RuntimeTable, Times
from adssec.schedules.slices import SliceModel

# Keeps a time that equals its slice inside it, whatever binary fractions do to either.
_SLACK = 1e-9


@dataclass(frozen=True)
class Slice:
    solver: str
    seconds: float


Units = Sequence[Sequence[Slice]]


@dataclass(frozen=True)
class Schedule:
    # Each processing unit's slices, in running order and before spare time is shared out.
    units: Units
    resolution: float
    timeouts_proved: bool
    norm_proved: bool
    order_proved: bool
    # Wall-clock time of the search for the fewest timeouts.
    timeouts_search_seconds: float


@dataclass(frozen=True)
class Performance:
    timeouts: int
    # With the cutoff for each timeout.
    total_seconds: float
    par10: float


def resolution_of(table: RuntimeTable) -> float:
    """The step that runtimes are rounded up to: a second, unless they are all short or huge."""
    longest = float(table.seconds[np.isfinite(table.seconds)].max(initial=0.1))
    magnitude = math.floor(math.log10(longest))
    return 10.0 ** max(min(0, magnitude - 2), magnitude - 4)


def compute_schedule(table: RuntimeTable, units: int, time_limit: float) -> Schedule:
    """Fewest timeouts, then the least L2 norm of the slices, then the least total time."""
    start = time.monotonic()
    resolution = resolution_of(table)
    # A time of zero still needs its solver to be started.
    steps = np.maximum(1, np.ceil((table.seconds - _SLACK / 2) / resolution))
    capacity = math.floor((table.cutoff + _SLACK / 2) / resolution)
    model = SliceModel(steps, capacity, units)
    allocation, timeouts_proved = model.fewest_timeouts(deadline=start + 0.8 * time_limit)
    searched = time.monotonic() - start
    allocation, norm_proved = model.least_norm(allocation, deadline=start + 0.9 * time_limit)

    seconds = np.round(allocation.steps * resolution, 9)
    within = np.where(steps <= allocation.steps, table.seconds, np.inf)
    order, order_proved = best_order(within, allocation, resolution, capacity, start + time_limit)
    slices = [[Slice(table.solvers[s], float(seconds[s])) for s in unit] for unit in order]
    slices = _break_ties(table, slices)
    slices += [[] for _ in range(units - len(slices))]
    return Schedule(slices, resolution, timeouts_proved, norm_proved, order_proved, searched)


def _break_ties(table: RuntimeTable, units: list[list[Slice]]) -> list[list[Slice]]:
    """Swap neighbours where that costs nothing and saves time once the spare time is shared."""

    def totals(candidate: Units) -> list[float]:
        both = (candidate, share_spare_time(candidate, table.cutoff))
        return [performance(solving_times(table, u), table.cutoff).total_seconds for u in both]

    for number in range(len(units)):
        for place in range(len(units[number]) - 1):
            swapped = [unit.copy() for unit in units]
            swapped[number].insert(place, swapped[number].pop(place + 1))
            units = min(units, swapped, key=totals)
    return units


def share_spare_time(units: Units, cutoff: float) -> Units:
    """Each unit's unallocated time, divided equally among its solvers."""
    shared = []
    for unit in units:
        spare = max(0.0, cutoff - sum(part.seconds for part in unit))
        shared.append([Slice(p.solver, round(p.seconds + spare / len(unit), 9)) for p in unit])
    return shared


def solving_times(table: RuntimeTable, units: Units) -> Times:
    """When each instance is solved, by the paper's equations (3) and (6); infinite if never."""
    finished = np.full(len(table.instances), np.inf)
    for unit in units:
        start = 0.0
        for part in unit:
            own = table.seconds[:, table.solvers.index(part.solver)]
            in_time = own <= part.seconds + _SLACK
            finished = np.minimum(finished, np.where(in_time, start + own, np.inf))
            start += part.seconds
    return finished


def performance(times: Times, cutoff: float) -> Performance:
    timeouts = int(np.isinf(times).sum())
    solved = float(times[np.isfinite(times)].sum())
    par10 = (solved + 10 * cutoff * timeouts) / len(times)
    return Performance(timeouts, round(solved + cutoff * timeouts, 6), round(par10, 6))
