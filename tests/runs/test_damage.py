"""Each file of a run folder and of a comparison, harmed in turn."""

import os
import shutil
import subprocess
import zipfile

import pytest

from adssec.analysis import report
from adssec.cli.main import main
from adssec.errors import warn
from adssec.outputs import write_whole
from adssec.outside.wrapping import is_whole
from tests.damage import HARMS, cut, removed
from tests.runs.jobs import journal

# It is cheaper with a higher effort, and crashes in one mode.
SOLVER = """#!/bin/sh
case "$*" in *--mode=b*) exit 3;; *effort=1*) echo "c ticks 900000";; *) echo "c ticks 1000";; esac
echo "c given $1 $2"
exit 20
"""
FILES = {
    "tree/solver.sh": SOLVER,
    "space.pcs": "mode {a, b} [a]\neffort {1, 2} [1]\n",
    "s.toml": 'format = 1\nsource = "tree"\nbuild = ["cp", "solver.sh", "built"]\n'
    'binary = "built"\noptions_file = "space.pcs"\n[counters]\nticks = \'^c ticks (\\d+)\'\n',
}
KINDS = [
    *("run.json", "journal.jsonl", "solver.json", "solver", "heuristic.toml", "report.html"),
    *("instances/*/0.cnf", "tested/*", "faults/*.toml"),
]


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    for name, text in FILES.items():
        write_whole(folder / name, text, executable=name.endswith(".sh"))
    with zipfile.ZipFile(folder / "cnfs.zip", "w") as archive:
        for n in range(3):
            archive.writestr(f"{n}.cnf", f"p cnf {n + 1} 2\n{n + 1} 0\n-{n + 1} 0\n")
    words = ["--solver", folder / "s.toml", "--evaluations", 3, "--workers", 1]
    assert not main([*map(str, ["evolve", folder / "cnfs.zip", *words, "--run", folder / "run"])])
    return folder / "run"


@pytest.fixture
def command(capfd):
    def run(*words):
        warn.cache_clear()
        return main([*map(str, words)]), capfd.readouterr().err

    return run


def setting(program):
    done = subprocess.run([program, "FILE"], capture_output=True, text=True)
    assert done.returncode == 20
    return done.stdout


@pytest.mark.parametrize("harm", HARMS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_run_is_mended_or_the_file_is_named(sound, tmp_path, monkeypatch, command, kind, harm):
    if (kind, harm) != ("report.html", cut):
        # Its plots would take most of the time.
        monkeypatch.setattr(report, "write_report", lambda _, to: shutil.copy(sound / to.name, to))
    run, best = shutil.copytree(sound, tmp_path / "run"), setting(sound / "solver")
    paths = list(run.glob(kind))
    for path in paths:
        harm(path)

    for source in (run, run / "heuristic.toml"):
        status, said = command("export", source, "-o", tmp_path / "out")
        assert kind in said if status else setting(tmp_path / "out") == best
    status, said = command("analyze", run)
    assert (kind in said) or not (status or kind == "journal.jsonl")

    more = ["--evaluations", 4] if kind.startswith("tested") else []
    status, said = command("resume", run, "--workers", 1, *more)
    if kind == "run.json":
        assert status == 1 and kind in said
        assert journal(run) == journal(sound)
        return
    assert status == 0 and all(path.stat().st_size for path in paths)
    is_silent = kind.startswith(("report", "faults")) or (
        harm is removed and kind.startswith(("tested", "solver.json"))
    )
    assert is_silent or kind.partition("/")[0] in said
    if kind == "journal.jsonl":
        assert setting(run / "earlier-1/solver") == best
    elif kind.startswith(("instances", "solver", "heuristic", "faults")) and kind != "solver.json":
        assert all(p.read_bytes() == (sound / p.relative_to(run)).read_bytes() for p in paths)
    for source in (run, run / "heuristic.toml"):
        assert command("export", source, "-o", tmp_path / "out") == (0, "")
        assert setting(tmp_path / "out") == setting(run / "solver")


def test_a_comparison_mends_its_copies_and_times_no_broken_program(sound, tmp_path, command):
    (tmp_path / "family.toml").write_text(
        'format = 1\ngenerator = "tseitin"\ncount = 2\nseed = 1\nsizes.vertices = 6\n'
    )
    generate = ["generate", tmp_path / "family.toml", "-o", tmp_path / "cnfs"]
    assert command(*generate) == (0, "")
    whole = (formula := tmp_path / "cnfs/family-0001.cnf").read_bytes()
    cut(formula)
    assert "cut off" in command(*generate)[1] and formula.read_bytes() == whole

    run, folder = shutil.copytree(sound, tmp_path / "run"), tmp_path / "comparison"
    compare = ["compare", formula, "--with", f"a={run}", "--workers", 1, "--run", folder]
    assert command(*compare)[0] == 0
    for path in (folder / "solvers/1-a", folder / "journal.jsonl"):
        cut(path)
        assert command(*compare)[0] == 0 and is_whole(folder / "solvers/1-a")
        assert [each["outcome"] for each in journal(folder, "run")] == ["unsat"]
    for path in (folder / "compare.json", run / "solver"):
        cut(path)
        status, said = command(*compare)
        assert status == 1 and str(path) in said


@pytest.mark.parametrize("lost", [1, 40, 5000])
def test_a_program_that_lacks_its_end_is_not_whole(sound, tmp_path, lost):
    for program in (sound / "solver", shutil.which("sh")):
        copy = shutil.copy(program, tmp_path / "copy")
        assert is_whole(copy)
        os.truncate(copy, copy.stat().st_size - lost)
        assert not is_whole(copy)


@pytest.mark.parametrize("text", ["", "\n# to do\n"])
def test_an_empty_heuristic_file_is_not_the_stock_solver(tmp_path, command, text):
    (tmp_path / "h.toml").write_text(text)
    status, said = command("export", tmp_path / "h.toml", "-o", tmp_path / "out")
    assert status == 1 and "h.toml is empty" in said and not (tmp_path / "out").exists()


def test_a_file_is_on_the_disk_before_it_has_its_name(tmp_path, monkeypatch):
    synced, target = [], tmp_path / "file"
    monkeypatch.setattr(
        os, "fsync", lambda fd: synced.append((os.fstat(fd).st_size, target.exists()))
    )
    write_whole(target, "whole")
    assert synced == [(5, False)]
