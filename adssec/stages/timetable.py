"""Sharing out `--time`: the search gets what the test after it will not need."""

import math
from collections.abc import Sequence
from statistics import fmean

from adssec.evidence import FEWEST_GROUPS
from adssec.runs.session import Session

# Exporting a solver that has formulas, or that only takes options, and writing the report.
_BUILD_SECONDS = {True: 9.0, False: 2.0}
REPORT_SECONDS = 3.0
# The most that the test may take of a session, and the most to reach enough groups for a claim.
_TEST_SHARE, _LONGEST_TEST = 0.05, 0.15


def start_of_test(
    session: Session,
    stock_seconds: Sequence[float],
    score: float,
    window: tuple[float, float],
    members: int = 1,
    peers: int = 0,
) -> float:
    """From the stock solver's time on each instance, and the incumbent's share of that."""
    start, end = window
    if math.isinf(end):
        return math.inf
    length, cutoff = max(end - start, 0), session.settings.cutoff
    shares = [1] * (1 + peers) + [min(score, 1)] * members
    each = sum(fmean(min(share * s, cutoff) for s in stock_seconds) for share in shares)
    unseen = session.numbers_in("test")
    files = len(unseen or session.numbers_in("training"))
    whole = min(math.ceil(files / session.pool.size) * each, _TEST_SHARE * length)
    least = min(least_test_rounds(session) * each, _LONGEST_TEST * length) if unseen else 0
    building = min(_BUILD_SECONDS[bool(session.space.terminals)] * members, 0.3 * length)
    return end - max(whole, least) - building


def least_test_rounds(session: Session) -> int:
    """With one to spare, since the test must not be cut short."""
    return math.ceil(FEWEST_GROUPS / session.pool.size) + 1


def cutoff_to_fit(
    session: Session, stock_seconds: Sequence[float], score: float, others: int, seconds: float
) -> float:
    """The run's cutoff, lowered until the least test of so many solvers fits into these seconds."""
    cutoff, shares = session.settings.cutoff, [1] * others + [min(score, 1)]

    def duration() -> float:
        each = sum(fmean(min(share * s, cutoff) for s in stock_seconds) for share in shares)
        return least_test_rounds(session) * each

    while cutoff > 1 and duration() > seconds:
        cutoff = float(f"{0.9 * cutoff:.2g}")
    return cutoff
