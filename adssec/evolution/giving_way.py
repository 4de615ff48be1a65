"""When an uneven winner gives way to the stock solver, chosen from the race's table.

Until then the two solvers know nothing of each other, so what any setting would have cost follows
from their two costs on a case.
"""

import math

import numpy as np

from adssec.evolution.race import PART_PRICE
from adssec.evolution.table import Costs
from adssec.evolution.tuning import rounded
from adssec.heuristics.parameter import Value

_SHARES = (0.2, 0.5)
# This share of the user's files is taken to be unlike the rest: the winner's ratio to the stock
# solver is there worse than usual by so many of its deviations.
_UNLIKE, _DEVIATIONS = 0.05, 3


def giving_way(own: Costs, stock: Costs, luck: float) -> dict[str, Value]:
    """The parameters to set, if any. Costs are in ticks, and `luck` is a run's deviation."""
    ratios, weights = np.log(own / stock), np.sqrt(own + stock)
    mean = np.average(ratios, weights=weights)
    variance = np.average((ratios - mean) ** 2, weights=weights)
    unlike = stock * math.exp(mean + _DEVIATIONS * math.sqrt(max(variance - 2 * luck**2, 0)))

    def total(patience: float, share: float) -> float:
        def cost(mine: Costs) -> float:
            late = patience + np.minimum((mine - patience) / (1 - share), stock / share)
            return float(np.where(mine <= patience, mine, late).sum())

        return (1 - _UNLIKE) * cost(own) + _UNLIKE * cost(unlike)

    patiences = 2 * np.quantile(own, np.linspace(1, 0, 11))
    patience, share = min(((p, s) for p in patiences for s in _SHARES), key=lambda way: total(*way))
    alone = (1 - _UNLIKE) * own.sum() + _UNLIKE * unlike.sum()
    if total(patience, share) > (1 - PART_PRICE) * alone:
        return {}
    return {"give_way": True, "patience": max(rounded(patience / 1e6), 0.001), "stock_share": share}
