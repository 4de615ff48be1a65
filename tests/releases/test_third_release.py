"""A run of commit 5808a0b, whose search had a cheap rung, opens whole. See README.md."""

import json

import pytest

import adssec
from tests.releases.stored import THIRD, command, counters_of, move_in, solve
from tests.runs.jobs import journal

CHILDREN = 49
COUNTERS = json.loads((THIRD / "recorded.json").read_text())["counters"]


@pytest.fixture
def run_folder(tmp_path, monkeypatch):
    move_in(tmp_path, monkeypatch, THIRD)
    command("generate", "larger.toml", "-o", "larger")
    return tmp_path / "stopped"


def test_it_resumes_and_its_report_still_tells_of_the_cheap_rung(run_folder):
    before = journal(run_folder)
    assert len(adssec.load_run(run_folder).evaluations) == CHILDREN
    run = adssec.resume(run_folder, time="1h", evaluations=CHILDREN + 2, workers=1)
    assert journal(run_folder)[: len(before)] == before
    assert run.finished and len(run.evaluations) == CHILDREN + 2
    assert solve(run.solver, "cnfs/family-0000.cnf").returncode == 20
    assert "children on cheap cases" in (run_folder / "report.html").read_text()


def test_a_settings_file_may_still_switch_the_cheap_rung_off(run_folder):
    run_folder.with_name("settings.toml").write_text('without = ["ladder"]\n')
    command("evolve", "cnfs", "--config", "settings.toml", "--evaluations", 1, "--run", "new")
    assert adssec.load_run("new").finished


@pytest.mark.parametrize("source", COUNTERS)
def test_a_heuristic_and_the_stock_solver_that_it_gives_way_to_search_as_they_did(
    tmp_path, monkeypatch, source
):
    move_in(tmp_path, monkeypatch, THIRD)
    command("generate", "long.toml", "-o", "long")
    command("export", source, "-o", "solver")
    for instance, recorded in COUNTERS[source].items():
        assert counters_of("./solver", instance, recorded) == recorded
