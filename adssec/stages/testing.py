"""The last stage: timing exported solvers against the stock one on the test set."""

import math
from collections.abc import Mapping
from dataclasses import asdict

from adssec.evidence import FEWEST_GROUPS, Evidence, Finding
from adssec.heuristics.heuristic import Heuristic
from adssec.runs.findings import (
    counted,
    shortage_text,
    speedup_text,
    tail_text,
    timeout_text,
    weigh_runs,
)
from adssec.runs.journal import Record
from adssec.runs.own_solver import tested_program
from adssec.runs.session import Measurement, Session
from adssec.solvers.interface import SOLVED, Outcome
from adssec.stages.baseline import in_fair_order
from adssec.workers.pool import Plain

Rows = dict[int, dict[str, Record]]

# The last runs may go this far past the deadline, as a share of the session's time.
_OVERRUN = 0.03


def as_shipped(session: Session, heuristic: Heuristic) -> dict[str, Plain]:
    """An entrant for the very program that the run would export."""
    solver = session.solver
    if solver.can.reproducible:
        return session.entrant(heuristic, exported=True)
    program = tested_program(session.run.folder, solver, heuristic)
    return {heuristic.key: {"command": [str(program)], "output": asdict(solver.output)}}


def prospect_text(session: Session) -> str:
    """What the test will be able to show."""
    if not (numbers := session.numbers_in("test")):
        return "there is no test set, so the run can claim no gain; add instances, or give --test"
    groups = len(set(session.groups_of(numbers)))
    text = f"the test has {counted(groups, 'group')}"
    if groups >= FEWEST_GROUPS:
        return f"{text}, enough to show a gain"
    return (
        f"{text} and a claim takes {FEWEST_GROUPS}, so the run can measure a gain but not show it; "
        f"for that, give {2 * FEWEST_GROUPS} unrelated problems in all, or --test"
    )


def time_on_test_set(
    session: Session,
    entrants: Mapping[str, Plain],
    deadline: float,
    cores: int = 1,
    fewest_groups: int = FEWEST_GROUPS,
    cutoff: float = math.inf,
) -> tuple[Rows, float]:
    """The runs of these entrants and the exported stock solver by instance, and their cutoff.

    With no test set, the training instances stand in. The deadline waits for `fewest_groups` of a
    test set that has so many, since fewer could show nothing, and else for as many files. If the
    end of the time cuts a run short, that limit becomes the cutoff for all: dropping the run would
    hide the slowest ones.
    """
    unseen = session.numbers_in("test")
    numbers = in_fair_order(session, unseen or session.numbers_in("training"))
    everyone = as_shipped(session, session.space.stock) | dict(entrants)
    wanted = [Measurement(number, everyone, cutoff, cores) for number in numbers]
    session.say(f"timing the exported solvers on up to {counted(len(numbers), 'instance')}")
    groups, at_least = session.groups_of(numbers), max(2, fewest_groups)
    if unseen and len(firsts := list(dict.fromkeys(groups))) >= fewest_groups:
        at_least = max(at_least, groups.index(firsts[fewest_groups - 1]) + 1)
    latest = max(deadline, session.now()) + _OVERRUN * (session.end - session.planned_from)
    at_once = max(1, session.pool.size // cores)
    measured = session.measure("test", wanted, deadline, at_least, at_once, latest=latest)
    rows = {number: row for number, row in zip(numbers, measured, strict=True) if row}
    if len(rows) < len(numbers):
        session.say(f"the time allowed {len(rows)} of them")
    limits = (
        record.get("limit", math.inf)
        for record in session.records["measurement"]
        if record["stage"] == "test" and record["t"] > session.planned_from
        if set(record["entrants"]) == set(everyone)
        if any(run["outcome"] == Outcome.TIMEOUT for run in record["runs"])
    )
    cutoff = min(cutoff, session.settings.cutoff, *limits)

    def within(run: Record) -> Record:
        is_late = run["outcome"] in SOLVED and run["seconds"] > cores * cutoff
        return run | {"outcome": str(Outcome.TIMEOUT)} if is_late else run

    return {n: {key: within(run) for key, run in row.items()} for n, row in rows.items()}, cutoff


def describe_test(
    session: Session, stock: dict[int, Record], winner: dict[int, Record], cutoff: float
) -> tuple[Record, Evidence]:
    """The `test` of a result record, and what it shows."""
    numbers = list(stock)
    before, after = ([side[number] for number in numbers] for side in (stock, winner))
    evidence = weigh_runs(before, after, [session.instances[n] for n in numbers], cutoff)
    test = {
        "unseen": bool(session.numbers_in("test")),
        "instances": numbers,
        "stock": before,
        "winner": after,
        "cutoff": cutoff,
        "speedup": evidence.ratio,
        "interval": evidence.interval,
    }
    return test, evidence


def announce_test(session: Session, found: Record, clock: str) -> None:
    if any(found["solved"].values()) and not found.get("stock_only"):
        session.say(f"speed-up in {clock} time over the stock solver: {speedup_text(found)}")
        session.say(f"  {tail_text(found)}")
        if found["groups_needed"]:
            session.say(f"  {shortage_text(found['groups_needed'])}")
    if text := timeout_text(found):
        session.say(text)


def announce_export(session: Session, found: Record, subject: str) -> None:
    if found["finding"] == Finding.SLOWER:
        session.say(f"the {subject} is exported, but is slower than the stock solver")
    elif found["finding"] != Finding.FASTER or not found["unseen"]:
        session.say(f"the {subject} is exported, but not shown to be faster")
