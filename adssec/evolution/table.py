"""The table of runs: a row for each contender, with its cost on each case that it has met."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adssec.evaluation.runs import PAR
from adssec.evolution.edits import Edit
from adssec.evolution.problem import Team

Costs = NDArray[np.float64]


@dataclass(eq=False)
class Contender:
    # None is the stock solver.
    id: int | None
    team: Team
    # How much there is to read in it: about the number of its changes.
    parts: float = 0
    # How it was made from its parent.
    edits: tuple[Edit, ...] = ()
    # Whether it only lacks something that the incumbent had.
    simplifies: bool = False
    # The numbers of changes that its prunings have taken back.
    cuts: set[int] = field(default_factory=set)
    # By case. A run that did not finish has its lower bound, negated.
    row: dict[int, float] = field(default_factory=dict)
    # By instance, for as long as nobody can check them against the stock solver's.
    answers: dict[int, str] = field(default_factory=dict)
    # Where its ticks go, by the engine's counters.
    ticks: Counter[str] = field(default_factory=Counter)


class Pairs(NamedTuple):
    cases: list[int]
    ours: Costs
    theirs: Costs

    @property
    def ratio(self) -> float:
        return float(self.ours.sum() / self.theirs.sum()) if self.cases else 1.0


def paired(ours: Contender, theirs: Contender) -> Pairs:
    """Both sides' costs on the cases that both have met.

    A run that did not finish costs `PAR` times its bound. It never beats one that finished, and it
    ties with one that did not, whatever their limits were.
    """
    cases = [c for c in min(ours.row, theirs.row, key=len) if c in ours.row and c in theirs.row]
    costs = np.array([[side.row[case] for case in cases] for side in (ours, theirs)], dtype=float)
    penalised = np.where(costs > 0, costs, -PAR * costs)
    settled = np.where(costs > 0, costs, penalised.max(axis=0, initial=0))
    return Pairs(cases, settled[0], settled[1])
