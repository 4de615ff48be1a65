"""The real Kissat and CaDiCaL, with no description."""

import html
import json
import re
import shlex
import subprocess

import pytest

from adssec import export
from adssec.errors import AdssecError
from adssec.loading import load_solver
from adssec.portfolios.members import Member, export_members
from adssec.processes.running import Limits
from adssec.runs.folder import StoredRun
from adssec.runs.own_solver import note_result, read_record
from adssec.solvers.answers import run_command
from adssec.solvers.interface import Case, CounterLimit, ExportOptions, Outcome, RunResult
from tests.runs.jobs import family, journal
from tests.solvers.walkthrough import installed
from tests.support import adssec, random_clauses, satisfies, write_cnf

LIMITS = Limits(cpu_seconds=20, wall_seconds=120)


def script(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return str(path)


def decisions(*command):
    output = subprocess.run(command, capture_output=True, text=True).stdout
    return re.search(r"^c decisions: +(\d+)", output, re.MULTILINE)[1]


@pytest.mark.parametrize("name", ["kissat", "cadical"])
def test_the_options_and_leaps_are_the_programs_own(name, tmp_path):
    program, solver = installed(name), load_solver(name)
    options = solver.space.parameters
    assert not options.keys() & {"seed", "quiet", "verbose", "profile", "statistics", "binary"}
    assert options["restartint"].needs == (("restart", (True,)),)
    numbers = [each for each in options.values() if each.evolves and type(each.default) is int]
    assert all(each.low <= each.default <= each.high < 10**8 for each in numbers)
    path = write_cnf(tmp_path / "a.cnf", random_clauses(1, variables=160, ratio=4.6))
    for flag, leap in zip(("--unsat", "--sat", "--plain"), solver.space.leaps, strict=False):
        line = solver.command_line(solver.space.checked(leap), str(path))
        assert decisions(*shlex.split(line)) == decisions(program, flag, path)
    # The program takes every value that a search may step to.
    for end in ("low", "high"):
        extreme = {each.name: getattr(each, end) for each in numbers}
        easy = Case(str(write_cnf(tmp_path / "easy.cnf", random_clauses(1, ratio=3))))
        assert solver.compile(solver.space.checked(extreme)).run(easy, LIMITS).outcome == "sat"


def test_a_run_ends_in_a_command_line_and_an_export_that_agree(tmp_path):
    installed(name := "cadical")
    cnfs, run = family(tmp_path / "cnfs", count=8), tmp_path / "run"
    words = ["--solver", name, "--evaluations", 6, "--workers", 1, "--run", run]
    output = adssec("evolve", cnfs, *words).stdout
    assert journal(run, "evaluation")[0]["changes"] in load_solver(name).space.leaps
    line = re.search(rf"^command line: ({name} .*FILE)$", output, re.MULTILINE)[1]
    assert line in (run / "report.html").read_text()
    assert json.loads(adssec("analyze", run, "--json").stdout)["command_lines"] == [line]
    path = cnfs / "f0.cnf"
    assert decisions(run / "solver", path) == decisions(*line.split()[:-1], path)


@pytest.mark.parametrize("name", ["kissat", "cadical"])
def test_an_export_applies_its_options_and_takes_the_programs_own(name, tmp_path):
    installed(name)
    path = write_cnf(tmp_path / "a.cnf", random_clauses(0, variables=110, ratio=4.4))
    (tmp_path / "mine.toml").write_text(f'solver = "{name}"\n[parameters]\nphase = false\n')
    export(tmp_path / "mine.toml", tmp_path / "mine")
    assert decisions(tmp_path / "mine", path) == decisions(name, "--phase=0", path)
    assert decisions(tmp_path / "mine", path) != decisions(name, path)
    quiet = subprocess.run(
        [tmp_path / "mine", "-q"], input=b"p cnf 1 2\n1 0\n-1 0\n", capture_output=True
    )
    assert (quiet.returncode, quiet.stdout) == (20, b"s UNSATISFIABLE\n")


@pytest.mark.parametrize("name", ["kissat", "cadical"])
def test_an_export_tells_of_itself_as_the_program_does_and_can_be_tuned_again(name, tmp_path):
    program, tuned = installed(name), tmp_path / "tuned"
    first = load_solver(name)
    first.export(first.space.checked({"phase": False}), tuned, ExportOptions())
    for word in ("--version", "--help", "-h", "--copyright"):
        own, usual = (
            subprocess.run([each, word], capture_output=True) for each in (tuned, program)
        )
        assert (own.returncode, own.stdout) == (0, usual.stdout)
    again = load_solver(str(tuned))
    assert again.space.stock.changes_from(first.space.stock) == {"phase": False}
    again.export(first.space.stock, tmp_path / "back", ExportOptions())
    path = write_cnf(tmp_path / "a.cnf", random_clauses(0, variables=110, ratio=4.4))
    assert decisions(tmp_path / "back", path) == decisions(program, path) != decisions(tuned, path)


def test_a_limit_that_is_reached_without_a_word_is_no_crash(tmp_path):
    real = shlex.quote(installed("kissat"))
    silent = script(tmp_path / "silent", f'{real} "$@" | sed "/UNKNOWN/d; /^c exit/d"')
    solver = load_solver(silent)
    case = Case(str(write_cnf(tmp_path / "a.cnf", random_clauses(1, variables=170, ratio=4.6))))
    variant = solver.compile(solver.space.stock)
    assert variant.run(case, LIMITS, CounterLimit("decisions", 50)).outcome is Outcome.LIMIT
    peer = script(tmp_path / "peer", f'{real} --conflicts=5 "$@" | sed /UNKNOWN/d')
    assert run_command([peer], case, LIMITS)[0].outcome is Outcome.LIMIT


def test_a_portfolio_of_settings_races_them_as_processes(tmp_path):
    installed("kissat")
    cnfs, run = family(tmp_path / "cnfs", count=6, variables=90), tmp_path / "run"
    words = ["--solver", "kissat", "--evaluations", 4, "--workers", 1, "--run", run]
    output = adssec("portfolio", cnfs, *words).stdout
    assert output.count("command line: kissat ") == len(journal(run, "result")[0]["members"]) > 0
    # One member may have been enough there.
    space = load_solver("kissat").space
    members = [Member(str(leap), space.checked(leap)) for leap in space.leaps[:2]]
    export_members("kissat", members, "none", run / "solver", ExportOptions())
    easy = random_clauses(1, ratio=3)
    path = write_cnf(tmp_path / "easy.cnf", easy)
    done = subprocess.run([run / "solver", path], capture_output=True, text=True)
    assert done.returncode == 10 and satisfies(done.stdout, easy)
    done = subprocess.run(
        [run / "solver", path, tmp_path / "proof"], capture_output=True, text=True
    )
    assert done.returncode == 1 and "cannot write a proof" in done.stderr


def test_a_setting_that_fails_is_out_and_the_report_repeats_the_fault(tmp_path):
    faulty = script(
        tmp_path / "faulty",
        'case "$*" in *--stable=0*) kill -SEGV $$;;\n'
        '*--target=2*) printf "s SATISFIABLE\\nv 1 0\\n"; exit 10;; esac\n'
        f'exec {shlex.quote(installed("kissat"))} "$@"',
    )
    cnfs, run = family(tmp_path / "cnfs", count=6, variables=90), tmp_path / "run"
    adssec("evolve", cnfs, "--solver", faulty, "--evaluations", 3, "--workers", 1, "--run", run)
    assert (
        not {"stable": "0", "target": "2"}.items()
        & journal(run, "result")[0]["winner"]["changes"].items()
    )
    report = html.unescape((run / "report.html").read_text())
    repeats = dict(re.findall(r"# individual \d+, (\w+) on .*\n([^<\n]*)", report))
    ends = {k: subprocess.run(shlex.split(v), capture_output=True) for k, v in repeats.items()}
    assert {fault: done.returncode for fault, done in ends.items()} == {"crash": -11, "wrong": 10}

    script(tmp_path / "faulty", f'exec {shlex.quote(installed("kissat"))} "$@"')
    with pytest.raises(AdssecError, match="faulty has changed"):
        export(run, tmp_path / "out")


def test_a_finalist_that_contradicts_the_stock_solver_is_a_fault(tmp_path):
    installed("kissat")
    solver, path = load_solver("kissat"), write_cnf(tmp_path / "a.cnf", [[1, 2]])
    stock, changes = solver.space.stock, {"phase": False}
    records = [
        {"type": "instances", "instances": [{"path": str(path), "relative": "a.cnf"}]},
        {
            "type": "measurement",
            "instance": 0,
            "entrants": [stock.key, stock.with_parts(changes).key],
            "runs": [{"outcome": "sat"}, {"outcome": "unsat"}],
        },
        {"type": "result", "finalists": [{"id": 7, "changes": changes}]},
    ]
    (tmp_path / "journal.jsonl").write_text(
        "".join(json.dumps(r | {"t": 0}) + "\n" for r in records)
    )
    (tmp_path / "solver").touch()
    note_result(StoredRun(tmp_path, "evolve", [], {"accept_truncated": False}, stock), solver)
    (fault,) = read_record(tmp_path)["faults"]
    assert (fault["id"], fault["outcome"]) == (7, "wrong")
    assert fault["command"].startswith("kissat --phase=0 ")


def test_a_missing_or_unknown_program_gets_one_line(tmp_path, monkeypatch):
    real = shlex.quote(installed("kissat"))
    newer = script(tmp_path / "newer", f'[ "$1" = --version ] && echo 9.1.0 || exec {real} "$@"')
    solver = load_solver(newer)
    assert "ticks" not in solver.counters and "Kissat 9.1.0" in solver.remarks[-1]
    with pytest.raises(AdssecError, match="lists no options"):
        load_solver(script(tmp_path / "bare", "echo 'usage: kissat FILE'"))
    with pytest.raises(AdssecError, match="neither Kissat nor CaDiCaL"):
        load_solver(script(tmp_path / "other", "echo hello"))
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(AdssecError, match="'kissat' is not on PATH"):
        load_solver("kissat")


def test_a_stop_does_not_decide_an_outcome(tmp_path):
    """A wrong idea of the solver's pace costs time, and changes nothing else."""
    solver = load_solver(
        script(tmp_path / "fresh", f'exec {shlex.quote(installed("kissat"))} "$@"')
    )
    case = Case(str(write_cnf(tmp_path / "a.cnf", random_clauses(1, variables=170, ratio=4.6))))
    variant = solver.compile(solver.space.stock)
    whole = variant.run(case, LIMITS)
    variant.pace.note(case, RunResult(Outcome.UNSAT, 0.0, {"ticks": 50 * whole.counters["ticks"]}))
    again = variant.run(case, LIMITS, CounterLimit("ticks", whole.counters["ticks"]))
    assert (again.outcome, again.counters) == (whole.outcome, whole.counters)
    late = variant.run(case, Limits(cpu_seconds=whole.seconds / 4), CounterLimit("ticks", 10**12))
    assert late.outcome is Outcome.TIMEOUT
    assert 0 < late.counters["ticks"] < whole.counters["ticks"]
