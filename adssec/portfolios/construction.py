"""The stages of `portfolio`. GLOBAL fills all places in one round, ParHydra a batch in each."""

import math
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from adssec.engine.sharing import POOLING, SHARING
from adssec.errors import AdssecError
from adssec.evaluation.runs import penalised_seconds
from adssec.evidence import pick
from adssec.evolution.problem import TrainingInstance
from adssec.heuristics.heuristic import Heuristic
from adssec.outputs import replacing
from adssec.portfolios.fallback import with_fallback
from adssec.portfolios.members import Member, can_share, export_members
from adssec.portfolios.rounds import Round
from adssec.runs import folder as files
from adssec.runs.entrants import file_digest
from adssec.runs.findings import change_lines, figures_of, suspects
from adssec.runs.journal import Record
from adssec.runs.own_solver import check_sources
from adssec.runs.session import Measurement, Session
from adssec.solvers.interface import ExportOptions
from adssec.stages.baseline import in_fair_order, training_instances
from adssec.stages.evolving import set_up
from adssec.stages.testing import announce_export, announce_test, describe_test, time_on_test_set
from adssec.stages.timetable import REPORT_SECONDS

_BUILD_SECONDS_PER_MEMBER = 4.0
# The most that picking a policy and the last test may take of a session.
_CLOSING_SHARE = 0.2
_USUAL_POLICY = "static"


class Teamwork(NamedTuple):
    share: str
    pool: str


def build_portfolio(session: Session) -> None:
    set_up(session)
    instances = training_instances(session)
    members = with_fallback(session, _play_rounds(session, instances))
    with replacing(session.run.folder / files.SOLVER) as program:
        check_sources(session.run.folder, session.solver)
        shares = can_share(session.solver, members)
        share, pool = _pick_teamwork(session, members, program) if shares else (None, None)
        export_members(
            session.solver.spec, members, share or "none", program, ExportOptions(), pool or "none"
        )
        test = _test(session, members, str(program))
    records = [member.to_record(session.space.stock) for member in members]
    session.write(
        {"type": "result", "members": records, "share": share, "pool": pool, "test": test}
    )
    _announce(session, records, share, pool, test)


def _play_rounds(session: Session, instances: Sequence[TrainingInstance]) -> list[Member]:
    settings, stock = session.settings, session.space.stock
    batch = settings.size if settings.method == "global" else min(settings.batch, settings.size)
    count = math.ceil(settings.size / batch)
    played = {record["round"]: record for record in session.records["round"]}
    # Extending a finished portfolio reopens its last round.
    if count - 1 in played and played[count - 1]["t"] <= session.planned_from:
        del played[count - 1]
    end = session.end - _closing_seconds(session, instances)
    start, members, unused = session.planned_from, list[Member](), list[Heuristic]()
    for number in range(count):
        if number not in played:
            window = (start, start + (end - start) / (count - number))
            places = min(batch, settings.size - number * batch)
            evaluations = session.budget.evaluations * (number + 1) // count
            turn = Round(session, number, places, members, unused, window, evaluations)
            played[number] = turn.play(instances)
            session.write(played[number])
        members = [*members, *(Member.from_record(m, stock) for m in played[number]["members"])]
        unused = [stock.with_parts(changes) for changes in played[number]["unused"]]
        start = max(start, played[number]["t"])
    return members


def _at_once(session: Session, members: int) -> int:
    """A portfolio takes a core for each member."""
    return max(1, session.pool.size // members)


def _closing_seconds(session: Session, instances: Sequence[TrainingInstance]) -> float:
    if math.isinf(session.end):
        return 0
    size = session.settings.size
    rivals = sum(len(names) for names in _options(session) if len(names) > 1)
    picking = rivals > 0 and session.solver.can.threads
    runs = 1.5 * len(session.numbers_in("test") or instances)
    runs += 0.4 * picking * rivals * len(session.numbers_in("validation"))
    usual = fmean(each.baseline["seconds"] for each in instances if each.baseline)
    seconds = runs * usual / _at_once(session, size)
    length = session.end - session.planned_from
    building = (1 + picking) * size * _BUILD_SECONDS_PER_MEMBER + REPORT_SECONDS
    return min(seconds, _CLOSING_SHARE * length) + min(building, _CLOSING_SHARE * length)


def _options(session: Session) -> tuple[Sequence[str], Sequence[str]]:
    """The sharing policies and the pooling methods to pick from, each with the usual one first."""
    share, pool = session.settings.share, session.settings.pool
    policies = sorted(SHARING, key=lambda policy: policy != _USUAL_POLICY)
    return policies if share == "auto" else [share], POOLING if pool == "auto" else [pool]


def _pick_teamwork(session: Session, members: Sequence[Member], program: Path) -> Teamwork:
    """First the sharing policy, and then the pooling method that goes best with it."""
    policies, methods = _options(session)
    best = Teamwork(policies[0], methods[0])
    if not session.numbers_in("validation") or len(policies) == len(methods) == 1:
        return best
    export_members(session.solver.spec, members, _USUAL_POLICY, program, ExportOptions())
    if len(policies) > 1:
        rivals = [Teamwork(policy, best.pool) for policy in policies]
        best = _quickest(session, "sharing", rivals, program, len(members))
    if len(methods) > 1:
        rivals = [Teamwork(best.share, method) for method in methods]
        best = _quickest(session, "pooling", rivals, program, len(members))
    return best


def _quickest(
    session: Session, stage: str, rivals: Sequence[Teamwork], program: Path, cores: int
) -> Teamwork:
    """By CPU time on the validation set: all threads run until the first one answers."""
    numbers = in_fair_order(session, session.numbers_in("validation"))
    session.say(f"trying {len(rivals)} ways of {stage} on {len(numbers)} instances")
    label = file_digest(program)[:16]
    named = {f"{rival.share} {rival.pool} {label}": rival for rival in rivals}
    entrants = {
        name: {"command": ["env", f"ADSSEC_SHARE={share}", f"ADSSEC_POOL={pool}", str(program)]}
        for name, (share, pool) in named.items()
    }
    deadline = session.now() + (session.end - session.now()) / 3
    wanted = [Measurement(number, entrants, cores=cores) for number in numbers]
    measured = session.measure(stage, wanted, deadline, 2, _at_once(session, cores))
    rows = {number: row for number, row in zip(numbers, measured, strict=True) if row}
    limit = session.settings.cutoff * cores
    costs = {name: [penalised_seconds(row[name], limit) for row in rows.values()] for name in named}
    return named[pick(costs, session.groups_of(rows))]


def _test(session: Session, members: Sequence[Member], program: str) -> Record:
    """The exported portfolio against the stock solver, both by the wall clock."""
    key, stock = file_digest(program)[:16], session.space.stock.key
    deadline = session.end - REPORT_SECONDS
    entrant = {key: {"command": [program]}}
    rows, cutoff = time_on_test_set(session, entrant, deadline, len(members))
    for number, row in rows.items():
        if suspects(row, stock):
            path = session.instances[number]["path"]
            raise AdssecError(f"WRONG ANSWER on {path}: a member is faulty, so nothing is exported")
    sides = [
        {n: row[name] | {"seconds": row[name]["wall_seconds"]} for n, row in rows.items()}
        for name in (stock, key)
    ]
    return describe_test(session, sides[0], sides[1], cutoff)[0]


def _announce(
    session: Session, members: Sequence[Record], share: str | None, pool: str | None, test: Record
) -> None:
    teamwork = f", sharing policy {share}, pooling method {pool}" if share else ""
    session.say(f"\nportfolio of {len(members)}{teamwork}")
    for member in members:
        session.say(f"{member['name']}:" + "".join(f" {w}" for w in member.get("command", ())))
        for line in change_lines(member.get("changes", {})):
            session.say(line)
    found = figures_of(test, session.instances)
    announce_test(session, found, "wall-clock")
    if len(members) > session.pool.size:
        session.say(f"the {len(members)} members shared {session.pool.size} core(s) in that test")
    announce_export(session, found, "portfolio")
    session.say(f"solver: {session.run.folder / files.SOLVER}")
