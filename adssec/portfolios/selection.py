"""Which candidates join a portfolio: those that lower its cost the most."""

from collections.abc import Mapping, Sequence

import numpy as np

from adssec.evolution.race import Costs

# A member must take at least this share off the portfolio's cost, or its place stays empty.
_LEAST_GAIN = 0.01
# A validation that was cut off before this many instances cannot show that nothing helps.
_LEAST_EVIDENCE = 10


def best_addition(
    costs: Mapping[str, Costs],
    present: Sequence[str],
    teams: Sequence[Sequence[str]],
    places: int,
    cut_off: bool = False,
) -> list[str]:
    """The best of the searched teams and a greedy choice among all of `costs`, with no idlers.

    `teams` are in the search's order, the best first. `cut_off` says that `costs` lack instances.
    """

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
    if not chosen and teams and cut_off and len(costs[teams[0][0]]) < _LEAST_EVIDENCE:
        return [key for key in dict.fromkeys(teams[0]) if key not in present]
    return chosen
