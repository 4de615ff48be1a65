"""Whatever commit b2f622b stored in its new formats opens whole. README.md lists the files."""

import json

import pytest

import adssec
from adssec.outside.source_files import file_digest
from tests.releases.stored import SECOND, command, counters_of, move_in, solve
from tests.runs.jobs import journal
from tests.solvers.walkthrough import installed
from tests.support import adssec as run_adssec

RECORDED = json.loads((SECOND / "recorded.json").read_text())
UNSATISFIABLE = "cnfs/family-0000.cnf"


@pytest.fixture
def release(tmp_path, monkeypatch):
    return move_in(tmp_path, monkeypatch, SECOND)


@pytest.fixture
def kissat(release):
    """Programs are not stored, so the one on PATH stands in for the one that was tuned."""
    (release / "kissat").symlink_to(installed("kissat"))
    record = release / "tuned/solver.json"
    (digest,) = json.loads(record.read_text())["sources"].values()
    record.write_text(record.read_text().replace(digest, file_digest(release / "kissat")[:16]))


def analysis(capsys):
    capsys.readouterr()
    command("analyze", "store", "--json")
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("name", RECORDED["runs"])
def test_a_run_opens_whole(release, name):
    run, recorded = adssec.load_run(name), RECORDED["runs"][name]
    assert {table: len(getattr(run, table)) for table in recorded["rows"]} == recorded["rows"]
    assert run.best.parts().items() >= recorded["best"].items()
    summary = run.summary()
    assert summary["state"] == recorded["state"]
    assert (summary["test"] or {}).get("speedup") == pytest.approx(recorded["speedup"])


@pytest.mark.parametrize("name", ["stopped", "tuned"])
def test_a_run_resumes_and_keeps_its_history(release, name, request):
    if name == "tuned":
        request.getfixturevalue("kissat")
    before = journal(release / name, declared=False)
    total = RECORDED["runs"][name]["rows"]["evaluations"] + 2
    run = adssec.resume(name, evaluations=total, workers=1)
    assert journal(release / name, declared=False)[1 : len(before)] == before[1:]
    assert run.finished and len(run.evaluations) == total
    assert solve(run.solver, UNSATISFIABLE).returncode == 20


@pytest.mark.parametrize("source", RECORDED["counters"])
def test_a_heuristic_or_a_store_searches_as_it_did(release, source):
    command("generate", "long.toml", "-o", "long")
    command("generate", "parity.toml", "-o", "parity")
    command("export", source, "-o", "solver")
    for instance, recorded in RECORDED["counters"][source].items():
        assert counters_of("./solver", instance, recorded) == recorded


def test_a_store_opens_whole_and_goes_on_learning(release, capsys):
    recorded, found = RECORDED["store"], analysis(capsys)
    for key in ("model", "models", "curve", "heuristics"):
        assert found[key] == recorded[key]
    # Ticks hold for one engine, so after an upgrade every instance waits to be measured again.
    total = recorded["instances"] + recorded["waiting"]
    assert found["instances"] + found["waiting"] == total
    run_adssec("learn", release / "store", "--time", "10s", "--workers", "1")
    assert analysis(capsys)["instances"] == total
