"""Picking the winner among the finalists, on instances that the search never saw."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adssec.evaluation.runs import PAR, cost_of
from adssec.evidence import pick
from adssec.evolution.problem import Finalist
from adssec.runs.baseline import in_fair_order
from adssec.runs.journal import Record
from adssec.runs.session import Measurement, Session
from adssec.solvers.interface import SOLVED, Outcome

Costs = NDArray[np.float64]

_FEWEST_VALIDATED, FEWEST_TO_OVERTURN = 2, 4
# The winner was picked for its training score, so only this share of its lead there is believed.
_TRUST_IN_TRAINING = 0.25


class Validated(NamedTuple):
    winner: Finalist
    # For the result record.
    finalists: list[Record]
    # The winner's run on each validation instance that it solved.
    runs: dict[int, Record]
    # The winner's and the stock solver's runs on each instance.
    pairs: dict[int, tuple[Record, Record]]
    cutoff: float


def contradicts(run: Record, other: Record) -> bool:
    return {run["outcome"], other["outcome"]} == set(SOLVED)


def suspects(runs: Mapping[str, Record], trusted: str) -> set[str]:
    """The entrants whose model fails, or whose answer contradicts the trusted one's."""
    return {
        name
        for name, run in runs.items()
        if run["outcome"] == Outcome.WRONG or contradicts(run, runs[trusted])
    }


def penalised_costs(
    rows: Sequence[Mapping[str, Record]], objective: str, cutoff: float, penalty: float = PAR
) -> dict[str, Costs]:
    """Each entrant's cost on each instance. No answer costs `penalty` cutoffs' worth."""
    solved = [run for row in rows for run in row.values() if run["outcome"] in SOLVED]
    seconds = sum(run["seconds"] for run in solved)
    per_second = sum(cost_of(run, objective) for run in solved) / seconds if seconds else 1

    def cost(run: Record) -> float:
        failed = run["outcome"] not in SOLVED
        return penalty * cutoff * per_second if failed else cost_of(run, objective)

    return {name: np.array([max(cost(row[name]), 1e-6) for row in rows]) for name in rows[0]}


def head_start(leader: float, other: float, usual: float) -> float:
    """What a bet adds to each cost of the one that trained worse, from their training scores and
    the stock solver's mean cost. Else a slight loss on easy files undoes a gain on hard ones."""
    return _TRUST_IN_TRAINING * max(other - leader, 0) * usual


def validate(
    session: Session, finalists: Sequence[Finalist], usual: float, deadline: float, cutoff: float
) -> Validated:
    """With no validation set the training instances stand in, so that a winner can be pruned."""
    stock = Finalist(None, (session.space.stock,), 1.0)
    candidates = {each.team[0].key: each for each in [*finalists, stock]}
    entrants = {
        k: v for each in candidates.values() for k, v in session.entrant(each.team[0]).items()
    }
    unseen = session.numbers_in("validation")
    standing_in = session.records["training"][-1]["instances"] * (
        session.settings.preset != "paper"
    )
    numbers = in_fair_order(session, unseen or standing_in) if len(candidates) > 1 else []
    if numbers:
        session.say(f"validating {len(candidates) - 1} finalists on {len(numbers)} instances")
    wanted = [Measurement(number, entrants, cutoff) for number in numbers]
    measured = session.measure("validation", wanted, deadline, _FEWEST_VALIDATED)
    rows = {number: row for number, row in zip(numbers, measured, strict=True) if row}

    scores: dict[str, float] = {}
    winner = next(iter(candidates))
    if rows:
        trusted = session.space.stock.key
        wrong = set().union(*(suspects(row, trusted) for row in rows.values())) - {trusted}
        for key in wrong:
            session.say(f"WRONG ANSWER: finalist {candidates[key].id} is disqualified")
        crashed = {k for row in rows.values() for k in row if row[k]["outcome"] == Outcome.CRASH}
        wrong |= crashed - {trusted}
        costs = penalised_costs(list(rows.values()), session.settings.objective[0], cutoff)
        scores = {key: float(costs[key].sum() / costs[trusted].sum()) for key in candidates}
        best = candidates[winner].score
        sound = {
            key: costs[key] + head_start(best, each.score, usual)
            for key, each in candidates.items()
            if key not in wrong
        }
        # Fewer groups than this often agree by chance, and the search has seen many more.
        enough = unseen and len(set(session.groups_of(rows))) >= FEWEST_TO_OVERTURN
        winner = pick(sound, session.groups_of(rows)) if enough else next(iter(sound))

    described = [
        {
            "id": each.id,
            "changes": each.team[0].changes_from(session.space.stock),
            "training": each.score,
            "validation": scores.get(key) if unseen else None,
        }
        for key, each in candidates.items()
        if each.id is not None
    ]
    solved = {n: row[winner] for n, row in rows.items() if row[winner]["outcome"] in SOLVED}
    pairs = {number: (row[winner], row[stock.team[0].key]) for number, row in rows.items()}
    return Validated(candidates[winner], described, solved, pairs, cutoff)
