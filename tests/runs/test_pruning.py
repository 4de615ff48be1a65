"""Pruning, with the real engine, where the validation set holds only easy files."""

import math

import pytest

from adssec import evolve
from adssec.evolution.edits import undoing
from adssec.evolution.problem import Finalist
from adssec.runs.pruning import Pruner, telling_instances
from adssec.runs.session import Measurement
from tests.engine.formulas import pigeons
from tests.runs.jobs import family, in_session, journal
from tests.support import write_cnf


def test_only_instances_that_show_more_than_the_usual_ones_are_telling():
    stock = {0: 10, 1: 12, 2: 15, 3: 900, 4: 500, 5: 400, 6: 2000}
    own = {0: 4, 1: 5, 2: 4, 3: 20, 4: 10, 5: 10, 6: 1500}
    assert telling_instances(own, stock, [0, 1]) == [3, 6]
    assert telling_instances(own, stock, [0, 4]) == []


def test_a_modest_saving_tells_only_if_the_usual_instances_are_too_easy_to_show_it():
    stock, own = {0: 10, 1: 900, 2: 1000}, {0: 10, 1: 900, 2: 700}
    assert telling_instances(own, stock, [0]) == [2]
    assert telling_instances(own, stock, [0, 1]) == []


@pytest.mark.parametrize("killed", [False, True])
def test_a_part_that_pays_only_on_hard_training_files_stays_and_an_idle_one_goes(tmp_path, killed):
    cnfs = family(tmp_path / "cnfs", 4, variables=60)
    write_cnf(cnfs / "hard.cnf", pigeons(9, 8))
    run = evolve(cnfs, evaluations=1, workers=1, run=tmp_path / "run").folder

    def prune(session):
        stock = session.space.stock
        winner = stock.with_parts({"cardinality": True, "longest_jump": 900})
        numbers = range(len(session.instances))
        own, usual = (
            {
                n: session.measure("ablation", [Measurement(n, session.entrant(h))])[0][h.key]
                for n in numbers
            }
            for h in (winner, stock)
        )
        easy = {n: own[n] for n in numbers if "hard" not in session.instances[n]["relative"]}
        for n in (usual.keys() - easy.keys()) if killed else ():
            usual[n] = {"outcome": "timeout", "seconds": 2.0}
        # The search has not even noticed which part helps.
        beliefs = dict.fromkeys(undoing(winner, stock), 1.0)
        finalist = Finalist(0, (winner,), 0.1, beliefs, {n: own[n]["ticks"] for n in numbers})
        return Pruner(session, finalist, easy, usual, math.inf).prune()[0].changes_from(stock)

    assert in_session(run, prune) == {"cardinality": True}
    # Without its vital part, the winner is stopped as soon as that is plain.
    ablations = [r["runs"][0] for r in journal(run, "measurement") if r["stage"] == "ablation"]
    stopped = [each["ticks"] for each in ablations if each["outcome"] == "limit"]
    assert stopped and max(stopped) < max(each["ticks"] for each in ablations) / 2


def test_a_run_that_is_known_already_does_not_keep_pruning_past_its_deadline(tmp_path):
    cnfs = family(tmp_path / "cnfs", 4, variables=60)
    run = evolve(cnfs, evaluations=1, workers=1, run=tmp_path / "run").folder

    def new_runs(session):
        stock = session.space.stock
        winner = stock.with_parts({"decay": 0.8, "longest_jump": 900})

        def runs_of(heuristic):
            wanted = [Measurement(n, session.entrant(heuristic)) for n in range(4)]
            rows = session.measure("ablation", wanted)
            return {n: row[heuristic.key] for n, row in enumerate(rows)}

        own = runs_of(winner)
        # This is the last edit that pruning would try.
        last = list(winner.changes_from(stock))[-1]
        runs_of(winner.with_parts({last: stock.parameters[last]}))
        before = len(journal(run, "measurement"))
        Pruner(session, Finalist(0, (winner,), 0.9), own, own, deadline=0).prune()
        return len(journal(run, "measurement")) - before

    assert in_session(run, new_runs) == 0
