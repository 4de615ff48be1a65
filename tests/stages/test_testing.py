"""The last stage: its deadline, its bet and its peers."""

import json
import math
import shutil
import sys

import pytest

from adssec import evolve
from adssec.cli.main import main
from adssec.evaluation.tasks import HANDLER
from adssec.evidence import FEWEST_GROUPS
from adssec.runs.folder import JOURNAL, StoredRun
from adssec.runs.journal import Journal
from adssec.runs.session import Measurement, Session
from adssec.stages.testing import time_on_test_set
from adssec.workers.launch import run_with_pool
from adssec.workers.stopping import StopRequest
from tests.runs.jobs import family, journal
from tests.support import adssec, random_clauses, write_cnf

# The first to start outlasts two others.
SLOW_ONCE = """
import os, sys, tempfile, time
try:
    os.mkdir(sys.argv[1])
    while len(os.listdir(sys.argv[1])) < 2:
        time.sleep(0.05)
    time.sleep(1)
    print("c conflicts 1")
except FileExistsError:
    tempfile.mkdtemp(dir=sys.argv[1])
print("s UNKNOWN")
"""
IDLE = {"idle": {"command": ["echo", "s UNKNOWN"]}}


def script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """Forty problems, and a near-copy of each of the first five."""
    folder = tmp_path_factory.mktemp("peers")
    cnfs = family(folder / "cnfs", 40)
    for seed in range(5):
        write_cnf(cnfs / f"g{seed}.cnf", random_clauses(seed, 110, 4.4)[:-3])
    script(folder / "liar", "exit 20")
    (folder / "peers.toml").write_text('with = ["./liar", "ours=adssec:modern"]')
    words = ["--config", "peers.toml", "--evaluations", 1, "--start", "0 - s - g", "--run", "run"]
    return folder / "run", adssec("evolve", "cnfs", *words, cwd=folder).stdout


@pytest.fixture
def in_session(finished, tmp_path):
    run = shutil.copytree(finished[0], tmp_path / "run")

    def call(work):
        def master(pool):
            with Journal(run / JOURNAL) as opened:
                return work(Session(StoredRun.open(run), opened, pool, StopRequest(), print, 0))

        return run_with_pool(HANDLER, master, workers=2)

    return call


def test_near_copies_are_named_and_never_split(finished):
    run, output = finished
    instances = journal(run, "instances")[0]["instances"]
    assert "45 files count as 40 group(s)" in output and "f3.cnf, g3.cnf" in output
    assert len({(each["group"], each["set"]) for each in instances}) == 40


def test_peers_are_timed_in_the_test_and_a_liar_harms_only_itself(finished, capsys):
    run, output = finished
    assert main(["analyze", str(run), "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    liar, ours = summary["test"]["peers"].values()
    assert (liar["finding"], liar["command"]) == ("wrong answers", str(run.with_name("liar")))
    assert ours["solved"]["peer"] == ours["count"] == summary["test"]["count"]
    assert summary["verdict"]["cautions"] == [] and summary["settings"]["objective"] == ["ticks"]
    assert "against ours, the stock solver" in output and "WRONG ANSWER" not in output
    assert "Against ours" in (run / "report.html").read_text()


@pytest.mark.parametrize(
    ("peer", "complaint"), [("absent", "was not found"), ("false", "check its --with command")]
)
def test_a_peer_that_cannot_run_is_refused_before_the_search(tmp_path, peer, complaint):
    words = ["--with", f"mine={peer}", "--run", tmp_path / "run"]
    done = adssec("evolve", family(tmp_path / "cnfs", 3), *words, check=False)
    assert done.returncode == 1 and complaint in done.stderr
    assert not (tmp_path / "run").exists()


def test_the_deadline_does_not_hide_a_slow_run(in_session, tmp_path):
    entrant = {"slow": {"command": [sys.executable, "-c", SLOW_ONCE, str(tmp_path / "started")]}}
    wanted = [Measurement(number, entrant) for number in range(8)]
    rows = in_session(lambda session: session.measure("validation", wanted, 0, at_least=3))
    assert [bool(row) for row in rows] == [True] * 3 + [False] * 5
    assert sum("conflicts" in row["slow"] for row in rows[:3]) == 1


def test_a_run_that_a_stop_cut_short_is_made_up_even_after_the_deadline(in_session):
    wanted = [Measurement(number, IDLE) for number in range(5)]
    in_session(lambda session: session.measure("validation", wanted[1:3], math.inf))
    rows = in_session(lambda session: session.measure("validation", wanted, 0))
    assert [bool(row) for row in rows] == [True, True, True, False, False]


def test_the_deadline_waits_for_as_many_groups_as_a_finding_needs(in_session):
    groups = in_session(lambda session: session.groups_of(time_on_test_set(session, IDLE, 0)[0]))
    assert len(set(groups)) == FEWEST_GROUPS


def test_eleven_files_give_a_far_better_winner_but_no_claim(tmp_path, capsys):
    # Each formula ends in a small contradiction, which the stock solver comes to last.
    for seed in range(11):
        small = [[n + (210 if n > 0 else -210) for n in c] for c in random_clauses(seed, 50, 6)]
        write_cnf(tmp_path / f"cnfs/{seed}.cnf", random_clauses(seed, 210, 4.6) + small)
    start = tmp_path / "start.toml"
    start.write_text('format = 3\nformulas.initial = "index"\nparameters.walk_effort = 0.5\n')
    run = evolve(tmp_path / "cnfs", start=start, evaluations=1, run=tmp_path / "run")
    assert run.best.formulas["initial"] == "index"
    assert run.best.parameters["walk_effort"] == 0.05, "a part that does nothing is pruned"
    assert run.summary()["verdict"]["finding"] == "too few groups"
    output = capsys.readouterr().out
    assert "exported, but not shown to be faster" in output and "95%" not in output
