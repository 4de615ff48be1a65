"""The rules of a race: the order of the cases, and how far a child may fall behind."""

import random

import numpy as np
from numpy.typing import NDArray

Costs = NDArray[np.float64]

# How many standard deviations behind a child may be. A low value drops some good children,
# but it drops the far more numerous indifferent ones much sooner.
_PATIENCE = 1.0
_ORDER_JITTER = 0.4
# No child is out before it has cost this share of an average case: a verdict from less is luck.
_LEAST_COST = 0.5
_LENIENCE = 1.5


def least_gain(error: float) -> float:
    """A child that is only level with its rival is not worth running to the end."""
    return min(0.7 * error, 0.05)


def race_order(costs: Costs, noise: Costs) -> NDArray[np.intp]:
    """Cases that tell the most for their cost come first, in no fixed order to overfit.

    `noise` is each case's standard deviation, as a share of its cost.
    """
    # Logistic noise from the global generator: seeding one of NumPy's takes longer than the rest.
    draws = np.frombuffer(random.randbytes(2 * len(costs)), "<u2") + 0.5
    jitter = _ORDER_JITTER * np.log(draws / (2**16 - draws))
    price = np.log(noise**2 * np.maximum(costs, costs.mean() / 20))
    return np.argsort(price + jitter, kind="stable")


def allowances(expected: Costs, spreads: Costs) -> Costs:
    """The most that a child may have cost after each case, in the order given.

    The slack is that of a random walk tied down at both ends, so the last allowance is the
    expected total.
    """
    variance = np.cumsum(spreads**2)
    slack = _PATIENCE * np.sqrt(variance * (1 - variance / variance[-1]))
    return np.asarray(np.maximum(np.cumsum(expected) + slack, _LEAST_COST * expected.mean()))


def lenient(allowed: Costs) -> Costs:
    """More slack for the same total: another kind of solver may lose some cases and win others."""
    return np.asarray(np.maximum(allowed, np.minimum(_LENIENCE * allowed, allowed[-1])))
