"""The stages of `evolve`, in order. Each skips whatever the journal already has."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean

from adssec.evaluation.runs import cost_of, penalised_seconds
from adssec.evidence import Finding, weigh
from adssec.heuristics.engine_parameters import FORMAT
from adssec.heuristics.files import heuristic_file_text
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.named import modern_of
from adssec.outputs import replacing, write_whole
from adssec.records import Result
from adssec.runs import folder as files
from adssec.runs.baseline import build_solver, training_instances
from adssec.runs.findings import figures_of, peer_lines, validation_loss_lines
from adssec.runs.giving_way import giving_way
from adssec.runs.intake import take_in
from adssec.runs.journal import Record
from adssec.runs.own_solver import ship
from adssec.runs.peers import Peer, describe_peers, ready_peers
from adssec.runs.pruning import Pruner
from adssec.runs.searching import restored_search, run_search
from adssec.runs.session import Session
from adssec.runs.testing import (
    announce_export,
    announce_test,
    as_shipped,
    describe_test,
    time_on_test_set,
)
from adssec.runs.timetable import (
    REPORT_SECONDS,
    Timetable,
    cutoff_to_fit,
    least_test_rounds,
    plan,
    validation_to_fit,
)
from adssec.runs.validation import Validated, head_start, suspects, validate
from adssec.solvers.interface import SOLVED

# Slow builds must not leave the test with the bare minimum of instances.
_LEAST_TEST_SHARE = 0.02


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
    peers = ready_peers(session)
    instances = training_instances(session)
    search = restored_search(session, instances)

    def timetable() -> Timetable:
        window = (session.planned_from, session.end - REPORT_SECONDS)
        return plan(session, search.stock_seconds(), search.best().score, window, peers=len(peers))

    run_search(session, search, session.budget.evaluations, lambda: timetable().search)

    times = timetable()
    count, limit = validation_to_fit(session, search.stock_seconds(), search.best().score)
    usual = fmean(cost_of(each.baseline, session.settings.objective[0]) for each in instances)
    validated = validate(session, search.finalists()[:count], usual, times.validation, limit)
    winner, ablation = validated.winner.team[0], list[Record]()
    stock_runs = {each.number: each.baseline for each in instances}
    stock_runs |= {number: pair[1] for number, pair in validated.pairs.items()}
    if validated.runs and winner != session.space.stock and session.settings.preset != "paper":
        session.say("pruning the winner")
        # A slow stock solver makes validation late, and that must not cost the winner its pruning.
        late = max(session.now() - times.validation, 0)
        winner, ablation = Pruner(
            session, validated.winner, validated.runs, stock_runs, times.pruning + late
        ).prune()
    winner = _giving_way(session, winner, validated, stock_runs)

    test, keep = _test(session, winner, validated, peers, search.stock_seconds(), times.test)
    _export(session, winner if keep else session.space.stock)
    result: Result = {
        "type": "result",
        "winner": {"id": validated.winner.id, "changes": winner.changes_from(session.space.stock)},
        "exported": "winner" if keep else "stock",
        "finalists": validated.finalists,
        "ablation": ablation,
        "test": test,
    }
    session.write(result)
    _announce(session, winner, result)


def _giving_way(
    session: Session, winner: Heuristic, validated: Validated, stock_runs: Mapping[int, Record]
) -> Heuristic:
    """The engine can give way to its own stock heuristic alone, and counts ticks to know when."""
    settings, stock = session.settings, session.space.stock
    is_modern = stock in map(modern_of, range(2, FORMAT + 1))
    if (
        not is_modern
        or winner == stock
        or settings.evolve == "score"
        or "ticks" not in settings.objective
    ):
        return winner
    own = dict(validated.winner.costs) | {n: run["ticks"] for n, run in validated.runs.items()}
    costs = {n: r["ticks"] if r["outcome"] in SOLVED else math.inf for n, r in stock_runs.items()}
    return winner.with_parts(giving_way(own, costs))


def _test_cutoff(
    session: Session, names: list[str], stock_seconds: Sequence[float], deadline: float
) -> float:
    """It is fixed before the first run of these entrants, and holds across resumes."""
    for record in session.records["cutoff"]:
        if record["entrants"] == names:
            return float(record["seconds"])
    runs = least_test_rounds(session) * len(names)
    cutoff = cutoff_to_fit(session, stock_seconds, runs, deadline)
    if cutoff < session.settings.cutoff:
        session.say(f"to end in time, the test cuts each run off at {cutoff:g} s")
    session.write({"type": "cutoff", "entrants": names, "seconds": cutoff})
    return cutoff


def _test(
    session: Session,
    winner: Heuristic,
    validated: Validated,
    peers: Sequence[Peer],
    stock_seconds: Sequence[float],
    deadline: float,
) -> tuple[Record, bool]:
    """The test's record, and whether to export the winner."""
    stock = session.space.stock
    build_solver(session, list(dict.fromkeys([stock, winner])))
    entrants = as_shipped(session, winner) | {peer.key: peer.entrant for peer in peers}
    cutoff = _test_cutoff(session, sorted({stock.key, *entrants}), stock_seconds, deadline)
    mean_seconds = fmean(min(seconds, cutoff) for seconds in stock_seconds)
    # An instance that has started is finished, so the last one must start early enough.
    deadline -= len({stock.key, *entrants}) * mean_seconds
    deadline = max(deadline, session.now() + _LEAST_TEST_SHARE * session.end)
    rows = time_on_test_set(session, entrants, deadline, cutoff=cutoff)
    wrong = [n for n, row in rows.items() if suspects(row, stock.key) & {stock.key, winner.key}]
    for number in wrong:
        path = session.instances[number]["path"]
        session.say(f"WRONG ANSWER on {path}: the winner is disqualified")
    sides = [{number: row[each.key] for number, row in rows.items()} for each in (stock, winner)]
    test, evidence = describe_test(session, sides[0], sides[1], cutoff)
    test["peers"] = describe_peers(peers, list(rows.values()), stock.key)
    # The paper's method has no such check, so its winner stands unless it is plainly slower.
    tolerated = session.settings.preset == "paper" and not evidence.is_firm_loss
    # A small test may hold only easy files, so the bet also rests on the validation set.
    unseen = set(session.numbers_in("validation")) & validated.pairs.keys()
    pairs = [((row[winner.key], row[stock.key]), cutoff) for row in rows.values()]
    pairs += [(validated.pairs[number], validated.cutoff) for number in unseen]
    own, usual = ([penalised_seconds(runs[side], cut) for runs, cut in pairs] for side in (0, 1))
    ahead = head_start(validated.winner.score, 1, mean_seconds)
    pooled = weigh([seconds + ahead for seconds in usual], own, session.groups_of([*rows, *unseen]))
    favoured = pooled.favours_challenger and evidence.finding != Finding.SLOWER
    favoured |= evidence.finding == Finding.FASTER
    return test, winner != stock and not wrong and (favoured or tolerated)


def _export(session: Session, heuristic: Heuristic) -> None:
    folder = session.run.folder
    with replacing(folder / files.SOLVER) as draft:
        ship(folder, session.solver, heuristic, draft)
    text = heuristic_file_text(heuristic, session.solver.spec, session.run.shaping_hashes())
    write_whole(folder / files.HEURISTIC, text)


def part_lines(changes: Record) -> list[str]:
    return [f"  {k} = {str(v).lower() if isinstance(v, bool) else v}" for k, v in changes.items()]


def _announce(session: Session, winner: Heuristic, result: Result) -> None:
    changes = dict(result["winner"]["changes"])
    if "score" in winner.formulas:
        session.say(f"\nbest formula: score = {changes.pop('score', winner.formulas['score'])}")
    else:
        session.say("\nbest setting:" + " the stock solver's" * (not changes))
    for line in part_lines(changes):
        session.say(line)
    found = figures_of(result["test"], session.instances)
    found["stock_only"] = winner == session.space.stock
    announce_test(session, found, "CPU")
    if result["exported"] == "stock":
        for line in validation_loss_lines(result):
            session.say(f"  {line}")
        session.say("nothing beat the stock solver, so the stock solver is exported")
    else:
        announce_export(session, found, "winner")
    for line in peer_lines(found, result["exported"]):
        session.say(line)
    session.say(f"solver: {session.run.folder / files.SOLVER}")
