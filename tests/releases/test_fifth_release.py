"""A run of commit c14b4be, the first whose search was a race, opens whole. See README.md."""

import adssec
from tests.releases.stored import FIFTH, command, move_in, solve
from tests.runs.jobs import journal


def test_a_stopped_race_goes_on_from_its_incumbent(tmp_path, monkeypatch):
    move_in(tmp_path, monkeypatch, FIFTH)
    command("generate", "larger.toml", "-o", "larger")
    before, old = journal(tmp_path / "stopped"), adssec.load_run("stopped")
    parameters = old.best.parameters
    assert parameters["lookahead"] and not parameters["preprocess"] and not parameters["enumerate"]
    children = len(old.evaluations)
    run = adssec.resume("stopped", time="1h", evaluations=children + 1, workers=1)
    records = journal(tmp_path / "stopped")
    assert records[: len(before)] == before
    assert records[len(before) + 1]["best"]["id"] == before[-1]["best"]["id"]
    assert run.best.parameters["lookahead"] and len(run.evaluations) == children + 1
    assert solve(run.solver, "cnfs/family-0000.cnf").returncode == 20
