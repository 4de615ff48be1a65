"""The time slices with the fewest timeouts, and among those the least L2 norm."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from adssec.schedules.integer_program import IntegerProgram, Terms
from adssec.schedules.runtimes import Times


@dataclass(frozen=True, eq=False)
class Allocation:
    """By solver: its slice in whole steps (0 if unused), and a unit on which it fits."""

    steps: NDArray[np.int64]
    unit: NDArray[np.int64]
    units: int


class SliceModel:
    """A slice only ever needs to end at one of its solver's runtimes, called a level here.

    One binary variable per solver and level says that the slice reaches that level.
    """

    def __init__(self, steps: Times, capacity: int, units: int) -> None:
        steps = np.where(steps <= capacity, steps, np.inf)
        self._steps = steps[np.isfinite(steps).any(axis=1)]
        self._solvers = steps.shape[1]
        self._units = min(units, self._solvers)
        # More room than all solvers can use would only loosen the model.
        self._capacity = min(capacity, int(np.where(np.isinf(steps), 0, steps).max(axis=0).sum()))
        self._program = IntegerProgram()
        self._reaches = [self._add_levels(column) for column in self._steps.T]
        self._solved = self._add_instances()
        self._placed = self._add_units()

    def fewest_timeouts(self, deadline: float) -> tuple[Allocation, bool]:
        greedy = self._greedy()
        if self._count_solved(greedy) == len(self._steps):
            return greedy, True
        objective = {variable: -weight for variable, weight in self._solved.items()}
        return self._improve(greedy, objective, deadline)

    def least_norm(self, known: Allocation, deadline: float) -> tuple[Allocation, bool]:
        """Call this last: it commits the model to solving as many instances as `known`."""
        if not self._solved:
            return known, True
        self._program.require(self._solved, least=self._count_solved(known))
        squares = [self._slice_terms(solver, power=2) for solver in range(self._solvers)]
        return self._improve(known, {v: c for terms in squares for v, c in terms.items()}, deadline)

    def _add_levels(self, column: Times) -> dict[int, int]:
        levels = np.unique(column[np.isfinite(column)])
        reaches = {int(level): self._program.variable() for level in levels}
        for lower, higher in pairwise(reaches.values()):
            self._program.require({lower: 1, higher: -1}, least=0)
        return reaches

    def _add_instances(self) -> Terms:
        """A variable per distinct row that is 1 only if it is solved, with the row's count."""
        solved = {}
        for row, count in zip(*np.unique(self._steps, axis=0, return_counts=True), strict=True):
            variable = self._program.variable()
            ways = {self._reaches[s][int(row[s])]: 1 for s in np.flatnonzero(np.isfinite(row))}
            self._program.require({**ways, variable: -1}, least=0)
            solved[variable] = int(count)
        return solved

    def _add_units(self) -> list[list[int]]:
        """For each solver, a variable per unit that says it runs there, if there is a choice."""
        program, capacity = self._program, self._capacity
        slices = [self._slice_terms(solver, power=1) for solver in range(self._solvers)]
        if self._units == self._solvers:
            return []
        if self._units == 1:
            program.require({v: c for terms in slices for v, c in terms.items()}, most=capacity)
            return []
        placed = []
        loads: list[dict[int, float]] = [{} for _ in range(self._units)]
        for solver, terms in enumerate(slices):
            # Units are interchangeable, so the nth solver needs only the first n of them.
            places = [program.variable() for _ in loads[: solver + 1]]
            shares = [program.variable(capacity, integral=False) for _ in places]
            program.require(dict.fromkeys(places, 1), least=1, most=1)
            program.require({**terms, **dict.fromkeys(shares, -1)}, least=0, most=0)
            for load, place, share in zip(loads, places, shares, strict=False):
                program.require({share: 1, place: -max(self._reaches[solver], default=0)}, most=0)
                load[share] = 1
            placed.append(places)
        for load in loads:
            program.require(load, most=capacity)
        return placed

    def _slice_terms(self, solver: int, power: int) -> Terms:
        """The solver's slice to this power, as a sum of increments from level to level."""
        reaches = self._reaches[solver]
        increments = np.diff([0, *(level**power for level in reaches)])
        return dict(zip(reaches.values(), map(float, increments), strict=True))

    def _improve(self, known: Allocation, goal: Terms, deadline: float) -> tuple[Allocation, bool]:
        values, proved = self._program.minimise(goal, deadline)
        if values is None:
            return known, False
        steps = np.array(
            [
                max((level for level, v in reaches.items() if values[v] > 0.5), default=0)
                for reaches in self._reaches
            ]
        )
        unit = np.arange(self._solvers) % self._units
        if self._placed:
            unit = np.array([values[places].argmax() for places in self._placed])
        # HiGHS works to a tolerance, so its answer is checked in whole numbers.
        if np.bincount(unit, weights=steps).max() > self._capacity:
            return known, False
        found = Allocation(steps, unit, self._units)
        best = min(found, known, key=lambda a: (-self._count_solved(a), (a.steps**2).sum()))
        return best, proved

    def _count_solved(self, allocation: Allocation) -> int:
        return int((self._steps <= allocation.steps).any(axis=1).sum())

    def _greedy(self) -> Allocation:
        """What stands if the time limit comes first: never worse than the best single solver."""
        empty = np.zeros(self._solvers, dtype=np.int64)
        best = int(np.isfinite(self._steps).sum(axis=0).argmax())
        single = empty.copy()
        single[best] = max(self._reaches[best], default=0)
        return max(self._extend(empty), self._extend(single), key=self._count_solved)

    def _extend(self, steps: NDArray[np.int64]) -> Allocation:
        """Keep lengthening whichever slice solves the most new instances per step."""
        unit = np.zeros_like(steps)
        while True:
            load = np.bincount(unit, weights=steps, minlength=self._units)
            unit[steps == 0] = load.argmin()
            unsolved = np.sort(self._steps[~(self._steps <= steps).any(axis=1)], axis=0)
            extra = unsolved - steps
            rank = np.arange(1, len(unsolved) + 1)[:, None]
            gain = np.where(extra <= self._capacity - load[unit], rank / extra, 0)
            if not gain.any():
                return Allocation(steps, unit, self._units)
            row, solver = np.unravel_index(gain.argmax(), gain.shape)
            steps[solver] = unsolved[row, solver]
