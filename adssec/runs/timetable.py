"""Sharing out `--time`: the search gets what the stages after it will not need."""

import math
from dataclasses import dataclass

from adssec.runs.session import Session

_FINALISTS = 5
_ABLATIONS = 20
# Building two exported solvers, and writing the report.
_BUILD_SECONDS = 6.0
REPORT_SECONDS = 3.0
_PADDING = 1.1
# The most that each stage may take of a session.
_VALIDATION_SHARE, _PRUNING_SHARE, _TEST_SHARE = 0.08, 0.08, 0.15


@dataclass(frozen=True)
class Timetable:
    """When each stage must end, on the run's clock."""

    search: float
    validation: float
    pruning: float
    test: float


def plan(
    session: Session,
    stock_seconds: float,
    score: float,
    window: tuple[float, float],
    members: int = 1,
    peers: int = 0,
) -> Timetable:
    """From the stock solver's mean time on an instance, and the best individual's share of that."""
    if math.isinf(session.end):
        return Timetable(math.inf, math.inf, math.inf, math.inf)
    start, end = window
    length = max(end - start, 0)
    best_seconds = stock_seconds * min(score, 1)

    def duration(runs: int, seconds: float, share: float) -> float:
        rounds = math.ceil(runs / session.pool.size)
        return min(_PADDING * rounds * seconds, share * length)

    validating = len(session.numbers_in("validation"))
    testing = len(session.numbers_in("test") or session.numbers_in("training"))
    pruning = _ABLATIONS * validating if session.run.command == "evolve" else 0
    pruning_end = end - min(_BUILD_SECONDS * members, 0.3 * length)
    pruning_end -= duration(
        testing, (1 + peers) * stock_seconds + members * best_seconds, _TEST_SHARE
    )
    validation_end = pruning_end - duration(pruning, best_seconds, _PRUNING_SHARE)
    each_instance = stock_seconds + _FINALISTS * members * best_seconds
    search_end = validation_end - duration(validating, each_instance, _VALIDATION_SHARE)
    return Timetable(search_end, validation_end, pruning_end, end)
