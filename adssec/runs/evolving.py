"""The stages of `evolve`, in order. Each skips whatever the journal already has."""

from statistics import fmean

from adssec.heuristics.files import heuristic_file_text
from adssec.heuristics.heuristic import Heuristic
from adssec.outputs import replacing, write_whole
from adssec.runs import folder as files
from adssec.runs.baseline import build_solver, training_instances
from adssec.runs.intake import take_in
from adssec.runs.journal import Record
from adssec.runs.pruning import Pruner
from adssec.runs.searching import restored_search, run_search
from adssec.runs.session import Session
from adssec.runs.testing import describe_test, is_convincing, speedup_text, time_on_test_set
from adssec.runs.timetable import REPORT_SECONDS, Timetable, plan
from adssec.runs.validation import suspects, validate
from adssec.solvers.interface import ExportOptions


def set_up(session: Session) -> None:
    take_in(session)
    sizes = {name: len(session.numbers_in(name)) for name in ("training", "validation", "test")}
    session.say(
        f"run {session.run.folder}: {session.pool.size} workers; "
        + ", ".join(f"{count} {name}" for name, count in sizes.items())
        + " instances"
    )
    build_solver(session)


def evolve_solver(session: Session) -> None:
    set_up(session)
    instances = training_instances(session)
    stock_seconds = fmean(each.baseline["seconds"] for each in instances)
    search = restored_search(session, instances)

    def timetable() -> Timetable:
        window = (session.planned_from, session.end - REPORT_SECONDS)
        return plan(session, stock_seconds, search.best().score, window)

    run_search(session, search, session.budget.evaluations, lambda: timetable().search)

    validated = validate(session, search.finalists(), timetable().validation)
    winner, ablation = validated.winner.team[0], list[Record]()
    if validated.runs and winner != session.space.stock and session.settings.preset != "paper":
        session.say("pruning the winner")
        winner, ablation = Pruner(session, winner, validated.runs, timetable().pruning).prune()

    test, trusted = _test(session, winner, timetable().test)
    # The paper's method has no such check, so its winner stands unless it is plainly slower.
    tolerated = session.settings.preset == "paper" and test["interval"][1] >= 1
    keep = trusted and (is_convincing(test) or tolerated) and winner != session.space.stock
    _export(session, winner if keep else session.space.stock)
    result = {
        "type": "result",
        "winner": {"id": validated.winner.id, "changes": winner.changes_from(session.space.stock)},
        "exported": "winner" if keep else "stock",
        "finalists": validated.finalists,
        "ablation": ablation,
        "test": test,
    }
    session.write(result)
    _announce(session, winner, result)


def _test(session: Session, winner: Heuristic, deadline: float) -> tuple[Record, bool]:
    """The test's record, and whether all the winner's answers were right."""
    stock = session.space.stock
    build_solver(session, list(dict.fromkeys([stock, winner])))
    rows = time_on_test_set(session, session.entrant(winner, exported=True), deadline)
    wrong = [number for number, row in rows.items() if suspects(row, stock.key)]
    for number in wrong:
        path = session.instances[number]["path"]
        session.say(f"WRONG ANSWER on {path}: the winner is disqualified")
    sides = [{number: row[each.key] for number, row in rows.items()} for each in (stock, winner)]
    return describe_test(session, *sides), not wrong


def _export(session: Session, heuristic: Heuristic) -> None:
    folder = session.run.folder
    with replacing(folder / files.SOLVER) as draft:
        session.solver.export(heuristic, draft, ExportOptions())
    write_whole(folder / files.HEURISTIC, heuristic_file_text(heuristic, session.solver.spec))


def part_lines(changes: Record) -> list[str]:
    return [f"  {k} = {str(v).lower() if isinstance(v, bool) else v}" for k, v in changes.items()]


def _announce(session: Session, winner: Heuristic, result: Record) -> None:
    session.say(f"\nbest formula: score = {winner.formulas['score']}")
    for line in part_lines({k: v for k, v in result["winner"]["changes"].items() if k != "score"}):
        session.say(line)
    session.say(f"speed-up in CPU time over the stock solver: {speedup_text(result['test'])}")
    if result["exported"] == "stock":
        session.say("nothing beat the stock solver convincingly, so the stock solver is exported")
    elif not is_convincing(result["test"]):
        session.say("this is no convincing gain over the stock solver")
    session.say(f"solver: {session.run.folder / files.SOLVER}")
