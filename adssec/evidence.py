"""The one place that answers "is it better", for a claim and for a bet.

Two solvers' costs on the same files are summed by group, and compared by a sign-flip test: if the
solvers are equal, swapping their costs in any groups gives a result that is just as likely. That
holds for any tail and any cut-off. Swapping some groups lowers the lead exactly when the ratio in
those groups alone is above 1, so the test and its inverse, the interval, are both read off the
sorted ratios of the subsets of groups (Hartigan's typical values).

SciPy is imported on use, because it takes long to load.
"""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Costs = Sequence[float] | NDArray[np.float64]

SIGNIFICANCE = 0.05
# With fewer, equal solvers too often agree in every group by chance.
FEWEST_GROUPS = math.ceil(math.log2(2 / SIGNIFICANCE))
# A smaller ratio is not worth acting on.
WORTHWHILE = 1.01

# Placement on cores and starting a process can cause steady differences of this size.
_SMALLEST_CLAIM = 1.02
_SMALLEST_SECONDS = 0.001
_CLOCK_RESOLUTION = 1e-6
# What lies beyond one standard error of a normal distribution.
_CLEAR_DOUBT = 0.16
# Up to this many groups, every subset is used.
_SUBSET_BITS = 12
# Past this, groups are pooled. That is as valid, and bounds the memory.
_MOST_GROUPS = 1024


class Finding(StrEnum):
    FASTER = "faster"
    SLOWER = "slower"
    NO_DIFFERENCE = "no difference"
    TOO_FEW_GROUPS = "too few groups"


class Worst(NamedTuple):
    """The file with the lowest speed-up, and its share of the challenger's cost."""

    place: int
    ratio: float
    share: float


@dataclass(frozen=True)
class Evidence:
    """How a challenger stands against a holder. Only `finding` and `interval` are claims."""

    # The holder's total cost over the challenger's.
    ratio: float
    # At 95%; None if the groups are too few.
    interval: tuple[float, float] | None
    p_value: float
    finding: Finding
    groups: int
    # The share of the subsets of groups in which the challenger does not lead.
    doubt: float
    # On how many files the challenger is slower.
    slower: int
    worst: Worst

    @property
    def groups_needed(self) -> int:
        return max(0, FEWEST_GROUPS - self.groups)

    @property
    def favours_challenger(self) -> bool:
        """The bet when nothing else speaks for either side."""
        return self.ratio > WORTHWHILE

    @property
    def is_clear_lead(self) -> bool:
        """The bet against a holder that has other evidence on its side, such as its training."""
        return self.doubt <= _CLEAR_DOUBT

    @property
    def is_firm_lead(self) -> bool:
        """The bet against a safer holder. With few groups, every one of them must agree."""
        return self.doubt <= SIGNIFICANCE / 2

    @property
    def is_firm_loss(self) -> bool:
        return self.doubt >= 1 - SIGNIFICANCE / 2


def is_above_zero(values: NDArray[np.float64], significance: float) -> bool:
    """Whether their mean is, by a one-sided t-test. It serves where the level is too strict for
    the few subsets of a sign-flip test."""
    from scipy.special import stdtrit

    freedom = len(values) - 1
    errors = stdtrit(freedom, 1 - significance) if freedom > 0 else math.inf
    return freedom > 0 and bool(values.mean() * math.sqrt(freedom) > errors * values.std())


def weigh(
    holder: Costs, challenger: Costs, groups: Sequence[Hashable], unsolved: float = math.inf
) -> Evidence:
    """From each file's two costs and its group. `unsolved` is the cost of a run with no answer."""
    costs = np.maximum(np.array([holder, challenger], dtype=float), _CLOCK_RESOLUTION)
    numbers = {group: number for number, group in enumerate(dict.fromkeys(groups))}
    labels = np.array([numbers[group] for group in groups]) % _MOST_GROUPS
    ratios = _subset_ratios(costs, labels)
    ratio = float(costs[0].sum() / costs[1].sum())
    against, towards = int((ratios <= 1).sum()), int((ratios >= 1).sum())

    interval, finding = None, Finding.TOO_FEW_GROUPS
    if len(numbers) >= FEWEST_GROUPS:
        low, high = interval = _interval(ratios, costs, labels, unsolved)
        finding = Finding.NO_DIFFERENCE
        if low > 1 and _exceeds(*costs.mean(axis=1)):
            finding = Finding.FASTER
        elif high < 1 and _exceeds(*costs.mean(axis=1)[::-1]):
            finding = Finding.SLOWER
    by_file = costs[0] / costs[1]
    worst = int(by_file.argmin())
    return Evidence(
        ratio=ratio,
        interval=interval,
        p_value=min(1.0, 2 * (1 + min(against, towards)) / (1 + len(ratios))),
        finding=finding,
        groups=len(numbers),
        doubt=against / len(ratios),
        slower=int(_exceeds(costs[1], costs[0]).sum()),
        worst=Worst(worst, float(by_file[worst]), float(costs[1, worst] / costs[1].sum())),
    )


def pick(costs: Mapping[str, Costs], groups: Sequence[Hashable]) -> str:
    """The one to bet on. `costs` are in order of preference, which only a clear lead overturns."""
    holder, *challengers = costs
    for name in challengers:
        if weigh(costs[holder], costs[name], groups).is_clear_lead:
            holder = name
    return holder


def _exceeds(larger: NDArray[np.float64], smaller: NDArray[np.float64]) -> NDArray[np.bool_]:
    return (larger >= _SMALLEST_CLAIM * smaller) & (larger - smaller >= _SMALLEST_SECONDS)


@lru_cache(maxsize=4)
def _subsets(count: int) -> NDArray[np.float64]:
    """A row of zeros and ones for each subset but the empty one."""
    if count <= _SUBSET_BITS:
        return (np.arange(1, 2**count)[:, None] >> np.arange(count) & 1).astype(float)
    from scipy.stats import qmc

    # The leading bits of Sobol's points are closed under XOR, so the test stays exact on them.
    points = qmc.Sobol(count, scramble=False).random_base2(_SUBSET_BITS)
    return np.asarray(points[1:] >= 0.5, dtype=float)


def _subset_ratios(costs: NDArray[np.float64], labels: NDArray[np.intp]) -> NDArray[np.float64]:
    holder, challenger = (np.bincount(labels, weights=row) for row in costs)
    subsets = _subsets(len(holder))
    return np.sort((subsets @ holder) / (subsets @ challenger))


def _interval(
    ratios: NDArray[np.float64],
    costs: NDArray[np.float64],
    labels: NDArray[np.intp],
    unsolved: float,
) -> tuple[float, float]:
    tail = int(SIGNIFICANCE / 2 * (len(ratios) + 1))
    low, high = float(ratios[tail - 1]), float(ratios[-tail])
    # A file that neither solves looks like a sure tie, and narrows the interval around 1. Its
    # ratio is unknown, so each end supposes that one side had just solved one such file. An end
    # that excludes 1 stays, since the test of equal solvers is exact as it is.
    if len(ties := np.flatnonzero((costs >= unsolved).all(axis=0))):

        def if_solved_by(side: int) -> NDArray[np.float64]:
            supposed = costs.copy()
            supposed[side, ties[0]] /= 2
            return _subset_ratios(supposed, labels)

        low = low if low > 1 else float(if_solved_by(0)[tail - 1])
        high = high if high < 1 else float(if_solved_by(1)[-tail])
    return low, high


class RankTest(NamedTuple):
    name: str
    p_value: float


def rank_test(samples: Iterable[Sequence[float]]) -> RankTest:
    """Whether independent samples differ: Mann-Whitney for two, Kruskal-Wallis for more."""
    filled = [list(sample) for sample in samples if len(sample)]
    name = "Kruskal-Wallis" if len(filled) > 2 else "Mann-Whitney U"
    if len(filled) < 2 or len({value for sample in filled for value in sample}) < 2:
        return RankTest(name, 1.0)
    from scipy import stats

    test = stats.kruskal if len(filled) > 2 else stats.mannwhitneyu
    return RankTest(name, float(test(*filled).pvalue))
