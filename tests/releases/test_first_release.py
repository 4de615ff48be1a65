"""Whatever release 0.1.0 stored opens whole, exports and resumes. README.md lists the files."""

import hashlib
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import adssec
from tests.releases.stored import STORED, command, counters_of, move_in, solve
from tests.runs.jobs import journal
from tests.solvers.walkthrough import connect_example

RECORDED = json.loads((STORED / "recorded.json").read_text())
UNSATISFIABLE = "cnfs/family-0000.cnf"


@pytest.fixture
def release(tmp_path, monkeypatch):
    return move_in(tmp_path, monkeypatch)


@pytest.fixture
def own_source(release, tmp_path_factory):
    connected = connect_example(tmp_path_factory.mktemp("example"))
    shutil.copy(connected.with_name("solver.c"), release / "my solver")


@pytest.fixture
def kept_binary(release):
    """Binaries are not stored, so today's export stands in for the one that the comparison kept."""
    record = release / "comparison/compare.json"
    entry = json.loads(record.read_text())["solvers"]["short"]
    binary = adssec.export("short.toml", entry["command"][0])
    digest = hashlib.sha256(binary.read_bytes()).hexdigest()
    record.write_text(record.read_text().replace(entry["binary_digest"], digest))


@pytest.mark.parametrize("name", RECORDED["runs"])
def test_a_run_opens_whole(release, name):
    run, recorded = adssec.load_run(name), RECORDED["runs"][name]
    assert {table: len(getattr(run, table)) for table in recorded["rows"]} == recorded["rows"]
    assert run.best.parts().items() >= recorded["best"].items()
    stored_settings = json.loads((release / name / "run.json").read_text())["settings"]
    assert run.settings.items() >= stored_settings.items()
    summary = run.summary()
    assert summary["state"] == recorded["state"]
    assert (summary["test"] or {}).get("speedup") == pytest.approx(recorded["speedup"])


@pytest.mark.parametrize("name", ["finished", "stopped", "portfolio"])
def test_a_run_gets_its_report_and_stays_as_it_was(release, name, capsys):
    before = {path: path.read_bytes() for path in (release / name).iterdir()}
    command("analyze", name, "--html", "report.html")
    assert f"{RECORDED['runs'][name]['rows']['evaluations']} evaluations" in capsys.readouterr().out
    assert "restart_interval" in (release / "report.html").read_text()
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize("source", RECORDED["counters"])
def test_a_heuristic_searches_as_it_did(release, source):
    command("generate", "long.toml", "-o", "long")
    command("export", source, "-o", "solver")
    for instance, recorded in RECORDED["counters"][source].items():
        assert counters_of("./solver", f"long/{instance}", recorded) == recorded


@pytest.mark.parametrize("name", ["paper", "portfolio", "own"])
def test_a_run_exports(release, name, request):
    if name == "own":
        request.getfixturevalue("own_source")
    command("export", name, "-o", "solver")
    assert solve("./solver", UNSATISFIABLE).returncode == 20


@pytest.mark.parametrize(
    ("name", "total"),
    [("finished", 11), ("stopped", 0), ("paper", 0), ("portfolio", 7), ("own", 4)],
)
def test_a_run_resumes_and_keeps_its_history(release, name, total, request):
    if name == "own":
        request.getfixturevalue("own_source")
    before = journal(release / name, declared=False)
    run = adssec.resume(name, evaluations=total, workers=1)
    assert journal(release / name, declared=False)[1 : len(before)] == before[1:]
    assert run.finished and len(run.evaluations) == (total or run.settings["evaluations"])
    assert solve(run.solver, UNSATISFIABLE).returncode == 20


def test_a_settings_file_means_what_it_did(release):
    run = adssec.evolve("cnfs", config="settings.toml", evaluations=1, workers=1, run="again")
    stored = json.loads((release / "finished/run.json").read_text())["settings"]
    for name in ("solver", "seed", "cutoff", "start", "population", "test_share"):
        assert run.settings[name] == stored[name]
    assert run.settings["accept_truncated"] is True


def test_a_comparison_goes_on_without_timing_anything_twice(release, kept_binary):
    before = pd.read_csv("comparison/runtimes.csv")
    solvers = {"plain": "./plain.sh", "bare": "./bare.sh", "short": "short.toml"}
    instances = sorted(release.glob("cnfs/*"))[:7]
    after = adssec.compare(instances, solvers, cutoff=10, workers=1, run="comparison").runtimes
    assert len(journal(release / "comparison", "run")) == len(after) == len(before) + 3
    columns = ["instance", "solver", "outcome", "seconds"]
    assert len(before[columns].merge(after[columns])) == len(before)


@pytest.mark.parametrize(
    ("name", "source"),
    [("schedule.json", "comparison --units 2"), ("sliced.json", "table.csv --cutoff 10")],
)
def test_a_table_gives_the_schedule_that_it_gave(release, name, source):
    command("schedule", *source.split(), "-o", "again.json")
    stored, again = (json.loads(Path(each).read_text()) for each in (name, "again.json"))
    stored.pop("cross_validated", None)
    assert {key: again[key] for key in stored} == stored


def test_a_schedule_exports_with_its_stored_commands(release, kept_binary):
    command("export", "schedule.json", "-o", "solver")
    done = solve("./solver", UNSATISFIABLE)
    assert done.returncode == 20 and "answered by short" in done.stdout


def test_a_schedule_exports_with_given_commands(release):
    commands = {"plain": "false", "short": "false", "bare": "./bare.sh"}
    done = solve(adssec.export("sliced.json", release / "solver", commands=commands), UNSATISFIABLE)
    assert done.returncode == 20 and "answered by bare" in done.stdout
