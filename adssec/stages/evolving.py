"""The stages of `evolve`: intake, search and test. Each skips whatever the journal already has."""

import shlex
from collections.abc import Sequence
from statistics import fmean

from adssec.evaluation.runs import penalised_seconds
from adssec.evidence import Finding
from adssec.evolution.problem import Finalist
from adssec.heuristics.files import heuristic_file_text
from adssec.heuristics.heuristic import Heuristic
from adssec.outputs import replacing, write_whole
from adssec.records import Result
from adssec.runs import folder as files
from adssec.runs.findings import change_lines, figures_of, no_gain_text, peer_lines, suspects
from adssec.runs.journal import Record
from adssec.runs.own_solver import ship
from adssec.runs.peers import Peer, describe_peers, ready_peers
from adssec.runs.session import Session
from adssec.stages.baseline import build_solver, training_instances
from adssec.stages.intake import take_in
from adssec.stages.searching import restored_search, run_search
from adssec.stages.testing import (
    announce_export,
    announce_test,
    as_shipped,
    describe_test,
    prospect_text,
    time_on_test_set,
)
from adssec.stages.timetable import REPORT_SECONDS, cutoff_to_fit, start_of_test


def set_up(session: Session) -> None:
    take_in(session)
    sizes = {name: len(session.numbers_in(name)) for name in ("training", "validation", "test")}
    session.say(
        f"run {session.run.folder}: {session.pool.size} workers; "
        + ", ".join(f"{count} {name}" for name, count in sizes.items() if count)
        + " instances"
    )
    session.say(prospect_text(session))
    # The time for the test allows for the winner's build alone.
    build_solver(session, [session.space.stock])


def evolve_solver(session: Session) -> None:
    set_up(session)
    peers, stock = ready_peers(session), session.space.stock
    search = restored_search(session, training_instances(session))
    window = (session.planned_from, session.end - REPORT_SECONDS)

    def deadline() -> float:
        score = search.standing()["score"]
        return start_of_test(session, search.stock_seconds(), score, window, peers=len(peers))

    run_search(session, search, session.budget.evaluations, window[0], deadline)
    winner, ablation = search.winner()
    test, keep = _test(session, winner, peers, search.stock_seconds(), window[1])
    _export(session, winner.team[0] if keep else stock)
    result: Result = {
        "type": "result",
        "winner": {"id": winner.id, "changes": winner.team[0].changes_from(stock)},
        "exported": "winner" if keep else "stock",
        "finalists": [
            {
                "id": e.id,
                "changes": e.team[0].changes_from(stock),
                "training": e.score,
                "validation": None,
            }
            for e in search.finalists()
            if e.id is not None
        ],
        "ablation": ablation,
        "test": test,
    }
    session.write(result)
    _announce(session, result, no_gain_text(session.evaluations, search.standing()))


def _test(
    session: Session,
    winner: Finalist,
    peers: Sequence[Peer],
    stock_seconds: Sequence[float],
    deadline: float,
) -> tuple[Record, bool]:
    """The test's record, and whether to export the winner."""
    stock, (heuristic,) = session.space.stock, winner.team
    build_solver(session, list(dict.fromkeys([stock, heuristic])))
    entrants = as_shipped(session, heuristic) | {peer.key: peer.entrant for peer in peers}
    others = len({stock.key, *entrants}) - 1
    seconds = max(deadline - session.now(), 0) + 0.02 * session.end
    cutoff = cutoff_to_fit(session, stock_seconds, winner.score, others, seconds)
    mean_seconds = fmean(min(each, cutoff) for each in stock_seconds)
    rows, cutoff = time_on_test_set(session, entrants, deadline - mean_seconds, cutoff=cutoff)
    if cutoff < session.settings.cutoff:
        session.say(f"to end in time, the test's cutoff is {cutoff:.3g} s")
    wrong = [n for n, row in rows.items() if suspects(row, stock.key) & {stock.key, heuristic.key}]
    for number in wrong:
        path = session.instances[number]["path"]
        session.say(f"WRONG ANSWER on {path}: the winner is disqualified")
    sides = [{n: row[each.key] for n, row in rows.items()} for each in (stock, heuristic)]
    test, evidence = describe_test(session, sides[0], sides[1], cutoff)
    test["peers"] = describe_peers(peers, list(rows.values()), stock.key)
    # A small test may hold only easy files, so its loss must outweigh what the race has saved.
    usual, own = (fmean(penalised_seconds(run, cutoff) for run in side.values()) for side in sides)
    loses = evidence.finding == Finding.SLOWER or own - usual > mean_seconds * (1 - winner.score)
    # The paper's method has no such check, so its winner stands unless it is plainly slower.
    loses = evidence.is_firm_loss if session.settings.preset == "paper" else loses
    return test, heuristic != stock and not wrong and not loses


def _export(session: Session, heuristic: Heuristic) -> None:
    folder = session.run.folder
    with replacing(session.run.product) as draft:
        ship(folder, session.solver, heuristic, draft)
    text = heuristic_file_text(heuristic, session.settings.solver, session.run.shaping_hashes())
    write_whole(folder / files.HEURISTIC, text)


def _announce(session: Session, result: Result, without_winner: str) -> None:
    changes = result["winner"]["changes"]
    session.say("\nthe winner differs from the stock solver in:" if changes else "")
    for line in change_lines(changes):
        session.say(line)
    found = figures_of(result["test"], session.instances) | {"stock_only": not changes}
    announce_test(session, found, "CPU")
    if result["exported"] == "stock":
        reason = "the winner lost the test" if changes else without_winner
        session.say(f"the stock solver is exported: {reason}")
    else:
        announce_export(session, found, "winner")
    for line in peer_lines(found, result["exported"]):
        session.say(line)
    session.say(f"solver: {session.run.product}")
    if session.run.app:
        path = shlex.quote(str(session.run.product.absolute()))
        session.say(f"  for a program that links IPASIR dynamically, set LD_PRELOAD={path}")
        session.say(f"  for one that uses adssec.Solver, set ADSSEC_LIBRARY={path}")
