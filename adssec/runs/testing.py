"""The last stage: timing exported solvers against the stock one on the test set."""

from collections.abc import Mapping

from adssec.evaluation.speedup import bootstrap_speedup, penalised_seconds
from adssec.runs.baseline import in_fair_order
from adssec.runs.journal import Record
from adssec.runs.session import Measurement, Session
from adssec.workers.pool import Plain

# The deadline waits for this many instances. With fewer, no gain counts as convincing.
FEWEST_TESTED = 2


def time_on_test_set(
    session: Session, entrants: Mapping[str, Plain], deadline: float, cores: int = 1
) -> dict[int, dict[str, Record]]:
    """The runs of these entrants and the exported stock solver, by instance.

    With no test set, the training instances stand in.
    """
    numbers = session.numbers_in("test") or session.records["training"][-1]["instances"]
    numbers = in_fair_order(session, numbers)
    everyone = session.entrant(session.space.stock, exported=True) | dict(entrants)
    wanted = [Measurement(number, everyone, cores=cores) for number in numbers]
    session.say(f"timing the exported solvers on {len(numbers)} instances")
    at_once = max(1, session.pool.size // cores)
    rows = session.measure("test", wanted, deadline, FEWEST_TESTED, at_once, finish_started=True)
    return {number: row for number, row in zip(numbers, rows, strict=True) if row}


def describe_test(session: Session, stock: dict[int, Record], winner: dict[int, Record]) -> Record:
    """The `test` of a result record."""
    cutoff, numbers = session.settings.cutoff, list(stock)
    speedup = bootstrap_speedup(
        [penalised_seconds(stock[number], cutoff) for number in numbers],
        [penalised_seconds(winner[number], cutoff) for number in numbers],
        [session.instances[number]["group"] for number in numbers],
    )
    return {
        "unseen": bool(session.numbers_in("test")),
        "instances": numbers,
        "stock": [stock[number] for number in numbers],
        "winner": [winner[number] for number in numbers],
        "cutoff": cutoff,
        "speedup": speedup.ratio,
        "interval": [speedup.low, speedup.high],
    }


def is_convincing(test: Record) -> bool:
    return len(test["instances"]) >= FEWEST_TESTED and bool(test["interval"][0] > 1)


def speedup_text(test: Record) -> str:
    low, high = test["interval"]
    count = len(test["instances"])
    where = f"{count} unseen instances"
    if not test["unseen"]:
        where = f"{count} training instances (a training figure: there is no test set)"
    return f"{test['speedup']:.2f}x (95% interval {low:.2f} to {high:.2f}) on {where}"
