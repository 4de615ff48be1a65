"""Sharing out `--time`: the search gets what the stages after it will not need."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, median

from adssec.evidence import FEWEST_GROUPS
from adssec.runs.session import Session
from adssec.runs.validation import FEWEST_TO_OVERTURN

_FINALISTS = 3
_ABLATIONS = 20
# Exporting two solvers that have formulas, or that only take options, and writing the report.
_BUILD_SECONDS, _WRAP_SECONDS = 9.0, 2.0
REPORT_SECONDS = 3.0
_PADDING = 1.1
# Of a run in pruning, with its share of a build.
_RUN_OVERHEAD = 0.04
# The most that each stage may take of a session.
_VALIDATION_SHARE, _PRUNING_SHARE, _TEST_SHARE = 0.025, 0.015, 0.05
# The test may take this much to reach the fewest groups that can show anything.
_LONGEST_TEST = 0.15
# A family is hard if its usual instance takes this share of the cutoff.
_HARD = 0.25
# A stage that starts late still has this share of the session.
_LEAST_SHARE, _LEAST_CUTOFF = 0.05, 1.0


@dataclass(frozen=True)
class Timetable:
    """When each stage must end, on the run's clock."""

    search: float
    validation: float
    pruning: float
    test: float


def plan(
    session: Session,
    stock_seconds: Sequence[float],
    score: float,
    window: tuple[float, float],
    members: int = 1,
    peers: int = 0,
) -> Timetable:
    """From the stock solver's time on each instance, and the best individual's share of that."""
    if math.isinf(session.end):
        return Timetable(math.inf, math.inf, math.inf, math.inf)
    start, end = window
    length = max(end - start, 0)
    stock, best = _mean_seconds(session, stock_seconds, score)

    def duration(runs: int, seconds: float, share: float) -> float:
        rounds = math.ceil(runs / session.pool.size)
        return min(_PADDING * rounds * seconds, share * length)

    validating = len(session.numbers_in("validation") or stock_seconds)
    testing = len(session.numbers_in("test") or session.numbers_in("training"))
    pruning = _ABLATIONS * validating if session.run.command == "evolve" else 0
    each_tested = (1 + peers) * stock + members * best
    exporting = _BUILD_SECONDS if session.space.terminals else _WRAP_SECONDS
    pruning_end = end - min(exporting * members, 0.3 * length)
    least = duration(min(testing, FEWEST_GROUPS), each_tested, _LONGEST_TEST)
    if _is_hard(session, stock_seconds):
        # With less, `cutoff_to_fit` would cut off the very runs that the test is there to time.
        runs = session.pool.size * least_test_rounds(session)
        least = duration(runs, (2 + peers) * stock, _LONGEST_TEST)
    pruning_end -= max(duration(testing, each_tested, _TEST_SHARE), least)
    validation_end = pruning_end - max(
        duration(pruning, best, _PRUNING_SHARE), duration(pruning, _RUN_OVERHEAD, _LEAST_SHARE)
    )
    # Its instances may be far harder than those of the search. What it leaves goes to pruning.
    search_end = validation_end - _VALIDATION_SHARE * length
    return Timetable(search_end, validation_end, pruning_end, end)


def validation_to_fit(
    session: Session, stock_seconds: Sequence[float], score: float
) -> tuple[int, float]:
    """How many finalists to validate, and the cutoff.

    One worker runs them all on an instance, so the cutoff bounds how late the stage can end. More
    than one is of use only where there is time for enough instances to overturn the first.
    """
    cutoff = session.settings.cutoff
    if math.isinf(session.end):
        return _FINALISTS, cutoff
    stock, best = _mean_seconds(session, stock_seconds, score)
    rounds = math.ceil(FEWEST_TO_OVERTURN / session.pool.size)
    spare = _VALIDATION_SHARE * session.end / rounds - stock
    finalists = int(min(max(spare / max(best, _RUN_OVERHEAD), 1), _FINALISTS))
    return finalists, min(max(_LEAST_SHARE * session.end / (1 + finalists), _LEAST_CUTOFF), cutoff)


def _mean_seconds(
    session: Session, stock_seconds: Sequence[float], score: float
) -> tuple[float, float]:
    """Of the stock solver, and of one with this share of its cost."""
    cutoff = session.settings.cutoff
    best = fmean(min(seconds * min(score, 1), cutoff) for seconds in stock_seconds)
    return fmean(min(seconds, cutoff) for seconds in stock_seconds), best


def least_test_rounds(session: Session) -> int:
    """With one to spare, since the test must not be cut short."""
    return math.ceil(FEWEST_GROUPS / session.pool.size) + 1


def _is_hard(session: Session, stock_seconds: Sequence[float]) -> bool:
    return median(stock_seconds) >= _HARD * session.settings.cutoff


def cutoff_to_fit(
    session: Session, stock_seconds: Sequence[float], runs: int, deadline: float
) -> float:
    """The run's cutoff. For a hard family it is lowered until a worker makes these runs in time."""
    cutoff = session.settings.cutoff
    if not _is_hard(session, stock_seconds):
        return cutoff
    left = max(deadline - session.now(), _LEAST_SHARE * session.end)
    while cutoff > _LEAST_CUTOFF and runs * fmean(min(s, cutoff) for s in stock_seconds) > left:
        cutoff = float(f"{0.9 * cutoff:.2g}")
    return cutoff
