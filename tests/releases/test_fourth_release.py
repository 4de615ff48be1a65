"""Runs of commit 05e9694, the last whose search was a ladder, open whole. See README.md."""

import pytest

import adssec
from tests.releases.stored import FOURTH, command, move_in, solve
from tests.runs.jobs import journal


@pytest.fixture
def folder(tmp_path, monkeypatch):
    move_in(tmp_path, monkeypatch, FOURTH)
    command("generate", "larger.toml", "-o", "larger")
    return tmp_path


def test_a_finished_run_keeps_its_winner_and_its_validation(folder):
    run = adssec.load_run("finished")
    assert (run.best.parameters["lookahead_share"], run.best.parameters["patience"]) == (0.981, 34)
    assert len(run.evaluations) == 16
    assert run.summary()["test"]["speedup"] == pytest.approx(4.04, abs=0.01)
    command("analyze", "finished", "--html", "report.html")
    assert "The gap to validation" in (folder / "report.html").read_text()


def test_a_stopped_run_races_on_from_its_leader_and_takes_in_its_validation_files(folder):
    before, old = journal(folder / "stopped"), adssec.load_run("stopped")
    assert old.best.parameters["lookahead"]
    children = len(old.evaluations)
    run = adssec.resume("stopped", time="1h", evaluations=children + 2, workers=1)
    records = journal(folder / "stopped")
    assert records[: len(before)] == before
    assert records[len(before) + 1]["best"]["id"] == before[-1]["best"]["id"]
    assert run.best.parameters["lookahead"] and len(run.evaluations) == children + 2
    sets = dict(zip(run.instances["instance"], run.instances["set"], strict=True))
    raced = run.runs.query("stage == 'search'")["instance"].map(sets)
    assert set(raced) == {"training", "validation"}
    assert run.summary()["test"]["cutoff"] > run.settings["cutoff"]
    assert solve(run.solver, "cnfs/family-0000.cnf").returncode == 20


def test_a_portfolio_keeps_its_members(folder):
    members = adssec.load_run("portfolio").summary()["portfolio"]["members"]
    assert members == journal(folder / "portfolio", "result")[0]["members"]
    command("export", "portfolio", "--source", "-o", "source")
    assert (folder / "source/heuristic.hpp").is_file()
