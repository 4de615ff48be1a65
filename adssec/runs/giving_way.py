"""When a specialist gives way to the stock solver, chosen from runs that have been made already.

Until then the two solvers know nothing of each other, so what any setting would have cost follows
from their two costs on an instance.
"""

import math
from collections.abc import Mapping
from statistics import pstdev

from adssec.evolution.tuning import rounded
from adssec.heuristics.parameter import Value

_SHARES = (0.2, 0.5)
_PATIENCE_MARGIN = 2
# A setting that saves less than this on the known runs may owe that to luck.
_LEAST_SAVING = 0.1
# A winner whose ratio to the stock solver varies by this much, in logarithms, is a specialist.
# So is one that gains this much.
_SPECIALIST_SPREAD, _SPECIALIST_GAIN = 1.0, 3
_FEWEST_RUNS = 4


def giving_way(own: Mapping[int, float], stock: Mapping[int, float]) -> dict[str, Value]:
    """The parameters to set, if any. Costs are ticks by instance, and infinite if unknown."""
    pairs = [(own[number], stock[number]) for number in own.keys() & stock.keys()]
    known = [(mine, other) for mine, other in pairs if math.isfinite(other)]
    if len(known) < _FEWEST_RUNS:
        return {}

    def total(patience: float, share: float) -> float:
        return sum(
            mine
            if mine <= patience
            else patience + min((mine - patience) / (1 - share), other / share)
            for mine, other in pairs
        )

    patiences = sorted((_PATIENCE_MARGIN * mine for mine, _ in pairs), reverse=True)
    patience, share = min(((p, s) for p in patiences for s in _SHARES), key=lambda way: total(*way))
    if total(patience, share) > (1 - _LEAST_SAVING) * total(math.inf, 0):
        spread = pstdev(math.log(mine / other) for mine, other in known)
        gain = sum(other for _, other in known) / sum(mine for mine, _ in known)
        if spread < _SPECIALIST_SPREAD and gain < _SPECIALIST_GAIN:
            return {}
        # This costs nothing on the known runs, and bounds the worst case of the others.
        patience, share = patiences[0], _SHARES[0]
    return {"give_way": True, "patience": max(rounded(patience / 1e6), 0.001), "stock_share": share}
