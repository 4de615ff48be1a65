"""The order of given slices, and their units, with the least total solving time.

An order is one list of solvers, each of which starts on the unit that is free first. That loses
no optimum: moving the rest of a busy unit's solvers to a free unit only starts them earlier.
"""

import itertools
import math
import time
from collections.abc import Sequence

import numpy as np

from adssec.schedules.runtimes import Times
from adssec.schedules.slices import Allocation

_TOLERANCE = 1e-7


def best_order(
    seconds: Times, allocation: Allocation, resolution: float, capacity: int, deadline: float
) -> tuple[list[list[int]], bool]:
    """Each unit's solvers in order, and whether that was proved best by the deadline.

    `seconds` is infinite wherever the solver's slice is too short for the instance.
    """
    search = _Search(seconds, allocation, resolution, capacity, deadline)
    proved = search.run()
    units: list[list[int]] = [[] for _ in range(allocation.units)]
    for solver, unit, _ in search.placements(search.best):
        units[unit].append(solver)
    return units, proved


def _shortest_first(allocation: Allocation) -> list[int]:
    """The paper's heu-Min on each unit, listed by starting time so that it is sure to fit."""
    ends = [0] * allocation.units
    starts = {}
    for solver in map(int, np.argsort(allocation.steps, kind="stable")):
        if allocation.steps[solver]:
            starts[solver] = ends[allocation.unit[solver]]
            ends[allocation.unit[solver]] += int(allocation.steps[solver])
    return sorted(starts, key=starts.__getitem__)


class _Search:
    """Local search for a good order, then branch and bound to improve or prove it."""

    def __init__(
        self,
        seconds: Times,
        allocation: Allocation,
        resolution: float,
        capacity: int,
        deadline: float,
    ) -> None:
        self._seconds = seconds[np.isfinite(seconds).any(axis=1)].T.copy()
        self._steps: list[int] = allocation.steps.tolist()
        self._units = allocation.units
        self._resolution = resolution
        self._capacity = capacity
        self._deadline = deadline
        self._never = np.full(self._seconds.shape[1], np.inf)
        self._best_prefix: dict[frozenset[int], float] = {}
        self.best = _shortest_first(allocation)
        self._best_total = self._total(self.best)

    def run(self) -> bool:
        try:
            while self._move_one():
                pass
            self._branch([], frozenset(self.best), [0] * self._units, self._never, -1)
        except TimeoutError:
            return False
        return True

    def placements(self, order: Sequence[int]) -> list[tuple[int, int, int]]:
        """Each solver with its unit and its starting step."""
        ends = [0] * self._units
        placed = []
        for solver in order:
            unit = ends.index(min(ends))
            placed.append((solver, unit, ends[unit]))
            ends[unit] += self._steps[solver]
        return placed

    def _with(self, finished: Times, solver: int, start: int) -> Times:
        result: Times = np.minimum(finished, start * self._resolution + self._seconds[solver])
        return result

    def _total(self, order: Sequence[int]) -> float:
        finished = self._never
        for solver, _, start in self.placements(order):
            if start + self._steps[solver] > self._capacity:
                return math.inf
            finished = self._with(finished, solver, start)
        return float(finished.sum())

    def _offer(self, order: list[int], total: float) -> bool:
        if better := total < self._best_total - _TOLERANCE:
            self.best, self._best_total = order, total
        return better

    def _check_time(self) -> None:
        if time.monotonic() > self._deadline:
            raise TimeoutError

    def _move_one(self) -> bool:
        improved = False
        for source, target in itertools.permutations(range(len(self.best)), 2):
            self._check_time()
            order = self.best.copy()
            order.insert(target, order.pop(source))
            improved |= self._offer(order, self._total(order))
        return improved

    def _branch(
        self, order: list[int], left: frozenset[int], ends: list[int], finished: Times, last: int
    ) -> None:
        """`ends` are sorted; `last` is the step at which the last solver of `order` started."""
        if not left:
            self._offer(order, float(finished.sum()))
            return
        self._check_time()
        start = ends[0]
        if start + max(self._steps[solver] for solver in left) > self._capacity:
            return
        soonest = start * self._resolution + self._seconds[list(left)].min(axis=0)
        if np.minimum(finished, soonest).sum() >= self._best_total - _TOLERANCE:
            return
        if self._units == 1:
            # What follows depends only on which solvers have run, so keep their best order.
            so_far = float(finished[np.isfinite(finished)].sum())
            if so_far >= self._best_prefix.get(left, math.inf):
                return
            self._best_prefix[left] = so_far
        for solver in sorted(left, key=self._steps.__getitem__):
            # Solvers that start together can be listed in any order: try one.
            if start != last or solver > order[-1]:
                later = sorted([*ends[1:], start + self._steps[solver]])
                now = self._with(finished, solver, start)
                self._branch([*order, solver], left - {solver}, later, now, start)
