"""Which candidates join a portfolio: those that lower its cost the most."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from adssec.evaluation.runs import PAR, cost_of, cost_per_second
from adssec.evidence import FEWEST_GROUPS, weigh
from adssec.evolution.table import Costs
from adssec.runs.journal import Record
from adssec.solvers.interface import SOLVED


def penalised_costs(
    rows: Sequence[Mapping[str, Record]], objective: str, cutoff: float
) -> dict[str, Costs]:
    """Each entrant's cost on each instance."""
    solved = [run for row in rows for run in row.values() if run["outcome"] in SOLVED]
    penalty = PAR * cutoff * cost_per_second(solved, objective)

    def cost(run: Record) -> float:
        return max(cost_of(run, objective), 1e-6) if run["outcome"] in SOLVED else penalty

    return {name: np.array([cost(row[name]) for row in rows]) for name in rows[0]}


def best_addition(
    costs: Mapping[str, Costs],
    groups: Sequence[Hashable],
    present: Sequence[str],
    teams: Sequence[Sequence[str]],
    places: int,
    cut_off: bool = False,
) -> list[str]:
    """The best of the searched teams and a greedy choice among all of `costs`, with no idlers.

    `teams` are in the search's order, the best first. `cut_off` says that `costs` lack instances.
    """

    def quickest(added: Sequence[str]) -> Costs:
        return np.asarray(np.min([costs[key] for key in (*present, *added)], axis=0))

    def total(added: Sequence[str]) -> float:
        return float(quickest(added).sum())

    greedy: list[str] = []
    for _ in range(places):
        greedy.append(min(costs, key=lambda key: total([*greedy, key])))
    chosen = list(dict.fromkeys(min([*teams, greedy], key=total)))
    for key in reversed(chosen.copy()):
        rest = [other for other in chosen if other != key]
        if (present or rest) and not weigh(
            quickest(rest), quickest(chosen), groups
        ).favours_challenger:
            chosen = rest
    # A validation that time cut so short cannot show that nothing helps.
    if not chosen and teams and cut_off and len(set(groups)) < FEWEST_GROUPS:
        return [key for key in dict.fromkeys(teams[0]) if key not in present]
    return chosen
