"""The last stage: timing exported solvers against the stock one on the test set."""

from collections.abc import Mapping
from dataclasses import asdict

from adssec.evidence import FEWEST_GROUPS, Evidence, Finding
from adssec.heuristics.heuristic import Heuristic
from adssec.runs.baseline import in_fair_order
from adssec.runs.findings import shortage_text, speedup_text, tail_text, weigh_runs
from adssec.runs.journal import Record
from adssec.runs.own_solver import tested_program
from adssec.runs.session import Measurement, Session
from adssec.workers.pool import Plain

_FEWEST_TESTED = 2


def as_shipped(session: Session, heuristic: Heuristic) -> dict[str, Plain]:
    """An entrant for the very program that the run would export."""
    solver = session.solver
    if solver.can.reproducible:
        return session.entrant(heuristic, exported=True)
    program = tested_program(session.run.folder, solver, heuristic)
    return {heuristic.key: {"command": [str(program)], "output": asdict(solver.output)}}


def time_on_test_set(
    session: Session,
    entrants: Mapping[str, Plain],
    deadline: float,
    cores: int = 1,
    fewest_groups: int = FEWEST_GROUPS,
    cutoff: float | None = None,
) -> dict[int, dict[str, Record]]:
    """The runs of these entrants and the exported stock solver, by instance.

    With no test set, the training instances stand in. The deadline waits for `fewest_groups` of a
    test set that has so many, since fewer could show nothing, and else for as many files.
    """
    unseen = session.numbers_in("test")
    numbers = in_fair_order(session, unseen or session.records["training"][-1]["instances"])
    everyone = as_shipped(session, session.space.stock) | dict(entrants)
    wanted = [Measurement(number, everyone, cutoff, cores) for number in numbers]
    session.say(f"timing the exported solvers on {len(numbers)} instances")
    groups, at_least = session.groups_of(numbers), max(_FEWEST_TESTED, fewest_groups)
    if unseen and len(firsts := list(dict.fromkeys(groups))) >= fewest_groups:
        at_least = max(at_least, groups.index(firsts[fewest_groups - 1]) + 1)
    rows = session.measure("test", wanted, deadline, at_least, max(1, session.pool.size // cores))
    return {number: row for number, row in zip(numbers, rows, strict=True) if row}


def describe_test(
    session: Session,
    stock: dict[int, Record],
    winner: dict[int, Record],
    cutoff: float | None = None,
) -> tuple[Record, Evidence]:
    """The `test` of a result record, and what it shows."""
    numbers, cutoff = list(stock), cutoff or session.settings.cutoff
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
    session.say(f"speed-up in {clock} time over the stock solver: {speedup_text(found)}")
    if found.get("stock_only"):
        return
    session.say(f"  {tail_text(found)}")
    if found["groups_needed"]:
        session.say(f"  {shortage_text(found['groups_needed'])}")


def announce_export(session: Session, found: Record, subject: str) -> None:
    if found["finding"] == Finding.SLOWER:
        session.say(f"the {subject} is exported, but is slower than the stock solver")
    elif found["finding"] != Finding.FASTER or not found["unseen"]:
        session.say(f"the {subject} is exported, but not shown to be faster")
