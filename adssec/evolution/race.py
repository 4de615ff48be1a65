"""The rules of a race: the order of the cases, and how far a child may fall behind."""

import random
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Costs = NDArray[np.float64]

# How many standard deviations behind a child may be. A low value drops some good children,
# but it drops the far more numerous indifferent ones much sooner.
_PATIENCE = 0.9
_ORDER_JITTER = 1.0


def typical_costs(rival: Costs, others: Sequence[Costs]) -> Costs:
    """The rival's total, shared among the cases as the whole population shares its own.

    Racing against the rival's own costs would punish a child wherever the rival had been lucky.
    """
    shares, counts = np.zeros(len(rival)), np.zeros(len(rival))
    for costs in (rival, *others):
        common = min(len(costs), len(rival))
        shares[:common] += costs[:common] * (rival[:common].sum() / costs[:common].sum())
        counts[:common] += 1
    typical = shares / counts
    return np.asarray(typical * (rival.sum() / typical.sum()))


def race_order(typical: Costs) -> list[int]:
    """Cheap cases tend to come first, but in no fixed order that children could overfit."""
    jitter = np.random.default_rng(random.getrandbits(64)).normal(0, _ORDER_JITTER, len(typical))
    return [int(case) for case in np.argsort(np.log(typical) + jitter, kind="stable")]


def spreads(typical: Costs) -> Costs:
    """Each case's standard deviation for a noise of 1. A cheap case may only have been lucky."""
    return np.asarray(np.sqrt(typical * np.maximum(typical, typical.mean())))


def allowances(typical: Costs, noise: float) -> Costs:
    """The most that a child may have cost after each case, in the order given.

    The slack is that of a random walk tied down at both ends, so the last allowance is the
    rival's total.
    """
    variance = np.cumsum(spreads(typical) ** 2)
    slack = _PATIENCE * noise * np.sqrt(variance * (1 - variance / variance[-1]))
    return np.asarray(np.cumsum(typical) + slack)


def noise_between(first: Costs, second: Costs) -> float:
    """How much two heuristics differ from case to case by luck alone, as a share of the cost."""
    scaled = second * (first.sum() / second.sum())
    return float(
        np.sqrt(((first - scaled) ** 2).sum() / (spreads((first + scaled) / 2) ** 2).sum())
    )
