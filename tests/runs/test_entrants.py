import subprocess
from pathlib import Path

import pytest

from adssec.errors import AdssecError
from adssec.heuristics.named import engine_space
from adssec.runs.entrants import find_entrant, parse_command
from adssec.runs.folder import JOURNAL, StoredRun
from adssec.runs.journal import Journal
from adssec.runs.sources import load_heuristic
from tests.support import random_clauses, write_cnf


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("text", "name", "argv"),
    [
        ("kissat", "kissat", ["kissat"]),
        ("absent --seed=1", "absent", ["absent", "--seed=1"]),
        ("env A=1 kissat", "env", ["env", "A=1", "kissat"]),
        ("my best=bin/k 'a b' $(x) ;", "my best", ["bin/k", "a b", "$(x)", ";"]),
        ("<b>x</b>=k --x=1", "<b>x</b>", ["k", "--x=1"]),
        ("adssec:glucose", "glucose", ["adssec:glucose"]),
        ("runs/mine/", "mine", ["runs/mine/"]),
        ("it's a=b", "it's a=b", ["it's a=b"]),
        ("x=it's a=b", "x", ["it's a=b"]),
        ("x=~/solver", "x", [str(Path.home() / "solver")]),
    ],
)
def test_names_and_words(text, name, argv):
    Path("it's a=b").touch()
    assert parse_command(text) == (name, argv)


@pytest.mark.parametrize(
    ("command", "complaint"),
    [
        ("", "empty"),
        ("k 'open", "cannot split"),
        ("absent -q", "'absent' was not found"),
        ("plain", "not executable"),
        ("folder", "not a run folder"),
        ("adssec:glucos", "did you mean 'glucose'"),
        ("adssec:glucose -q", "no arguments"),
    ],
)
def test_what_cannot_run_is_named(command, complaint):
    Path("plain").touch()
    Path("folder").mkdir()
    with pytest.raises(AdssecError, match=complaint):
        find_entrant(command)


def test_a_file_without_a_solver_applies_to_the_given_one():
    Path("h.toml").write_text('format = 3\n[formulas]\nscore = "s+1"\n')
    assert load_heuristic("h.toml", None)[0] == "modern"
    expected = engine_space("minisat").checked({"score": "s + 1"})
    assert load_heuristic("h.toml", "minisat") == ("minisat", expected)
    assert load_heuristic("glucose", "minisat") == ("glucose", engine_space("glucose").stock)


def test_a_run_gives_its_best_so_far_and_then_its_solver():
    run, stock = Path("run"), engine_space("minisat").stock
    run.mkdir()
    StoredRun(run, "evolve", [], {"solver": "minisat"}, stock).save()
    best = {"score": "s + 1"}
    with Journal(run / JOURNAL) as journal:
        journal.append(
            {"type": "evaluation", "id": 1, "survived": True, "changes": best, "best": {"id": 1}}
        )
    assert find_entrant("run").recipe == ("minisat", stock.with_parts(best))
    (run / "solver").write_text("finished")
    find_entrant("run").write_binary(Path("kept"))
    assert Path("kept").read_text() == "finished"


def test_a_built_in_name_builds_a_solver(tmp_path):
    find_entrant("adssec:minisat").write_binary(tmp_path / "built")
    easy = write_cnf(tmp_path / "easy.cnf", random_clauses(0, ratio=2))
    assert subprocess.run([tmp_path / "built", easy], capture_output=True).returncode == 10
