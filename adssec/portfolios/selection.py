"""Which candidates join a portfolio: those that lower its cost the most."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from adssec.evolution.race import Costs

# A member must take at least this share off the portfolio's cost, or its place stays empty.
_LEAST_GAIN = 0.01


def best_addition(
    costs: Mapping[str, Costs],
    present: Sequence[str],
    teams: Iterable[Sequence[str]],
    places: int,
) -> list[str]:
    """The best of the searched teams and a greedy choice among all of `costs`, with no idlers."""

    def total(added: Sequence[str]) -> float:
        rows = [costs[key] for key in (*present, *added)]
        return float(np.min(rows, axis=0).sum()) if rows else np.inf

    greedy: list[str] = []
    for _ in range(places):
        greedy.append(min(costs, key=lambda key: total([*greedy, key])))
    chosen = list(dict.fromkeys(min([*teams, greedy], key=total)))
    for key in reversed(chosen.copy()):
        rest = [other for other in chosen if other != key]
        if total(chosen) > (1 - _LEAST_GAIN) * total(rest):
            chosen = rest
    return chosen
