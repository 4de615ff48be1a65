import gzip
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import dratify
import pytest

from adssec.errors import AdssecError
from adssec.loading import load_solver
from adssec.schedules.launcher import Member, export_launcher, member_for
from adssec.solvers.interface import ExportOptions
from tests.support import is_satisfiable, random_clauses, satisfies, write_cnf

SAT = "p cnf 3 2\n1 0\n-1 -2 0\n"
UNSAT = "p cnf 1 2\n1 0\n-1 0\n"
SAYS_UNSAT = "echo s UNSATISFIABLE; exit 20"


def shell(name, script, seconds=None):
    return Member(name, ("sh", "-c", script, name), seconds=seconds)


def build(tmp_path, *units):
    export_launcher(units, tmp_path / "solver")
    return tmp_path / "solver"


def solve(solver, *arguments, text=None):
    argv = [solver, *arguments]
    return subprocess.run(argv, input=text, capture_output=True, text=True, timeout=60)


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def stubborn(folder):
    """A member that ignores SIGTERM, and starts a child in a session of its own."""
    script = 'trap "" TERM; setsid sleep 100 & echo $$ $! > "$0.new"; mv "$0.new" "$0"; wait'
    return Member("stubborn", ("sh", "-c", script, str(folder / "pids")))


def survivors(folder):
    return [pid for pid in (folder / "pids").read_text().split() if Path("/proc", pid).exists()]


@pytest.mark.parametrize(
    "command", [("minisat", "{instance}", "{model}"), ("cadical",), ("picosat",), ("clasp",)]
)
def test_outside_solvers_agree_with_the_oracle(tmp_path, command):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    solver = build(tmp_path, [Member("peer", command)])
    verdicts = set()
    for seed in range(8):
        clauses = random_clauses(seed, ratio=4.4)
        plain = write_cnf(tmp_path / "plain.cnf", clauses).read_bytes()
        (tmp_path / "a b.cnf.gz").write_bytes(gzip.compress(plain + b"%\n0\n"))
        done = solve(solver, tmp_path / "a b.cnf.gz")
        assert done.returncode == (10 if is_satisfiable(clauses) else 20), done.stderr
        assert done.returncode == 20 or satisfies(done.stdout, clauses)
        verdicts.add(done.returncode)
    assert verdicts == {10, 20}


def test_minisats_form_becomes_the_competitions(tmp_path):
    script = 'echo "conflicts : 3 (9 /sec)"; echo "decisions : 7"; echo SATISFIABLE; '
    script += 'printf "SAT\\n1 -2 0\\n" > "$0"; exit 10'
    done = solve(build(tmp_path, [Member("m", ("sh", "-c", script, "{model}"))]), text=SAT)
    lines = ["c answered by m", "c decisions 7", "c conflicts 3", "s SATISFIABLE", "v 1 -2 -3 0"]
    assert (done.returncode, done.stdout.splitlines()) == (10, lines)


def test_failing_members_give_way_to_the_next(tmp_path):
    members = [
        shell("crasher", "echo s UNSATISFIABLE; kill -KILL $$"),
        shell("liar", "echo s SATISFIABLE; echo v 1 2 0; exit 10"),
        shell("muddled", "echo s UNSATISFIABLE; exit 10"),
        Member("absent", (str(tmp_path / "absent"),)),
    ]
    done = solve(build(tmp_path, members), text=SAT)
    assert (done.returncode, done.stdout) == (0, "s UNKNOWN\n")
    assert all(member.name in done.stderr for member in members)
    good = shell("good", "echo s SATISFIABLE; echo v 1 0")
    assert "answered by good" in solve(build(tmp_path, [*members, good]), text=SAT).stdout
    assert solve(build(tmp_path, members[-1:]), text=SAT).returncode == 1


def test_a_slice_ends_but_the_last_member_runs_on(tmp_path):
    unit = [shell("first", "sleep 100", 0.05), shell("last", f"sleep 0.2; {SAYS_UNSAT}", 0.01)]
    assert "answered by last" in solve(build(tmp_path, unit), text=UNSAT).stdout


def test_a_member_that_was_cut_off_runs_again_if_the_rest_fail(tmp_path):
    unit = [shell("slow", f"sleep 0.2; {SAYS_UNSAT}", 0.01), shell("broken", "exit 3")]
    assert "answered by slow" in solve(build(tmp_path, unit), text=UNSAT).stdout


def test_units_run_together_and_the_losers_are_ended(tmp_path):
    script = f'until [ -e "$0" ]; do sleep 0.01; done; {SAYS_UNSAT}'
    winner = Member("winner", ("sh", "-c", script, str(tmp_path / "pids")))
    assert solve(build(tmp_path, [winner], [stubborn(tmp_path)]), text=UNSAT).returncode == 20
    assert not survivors(tmp_path)


@pytest.mark.parametrize("send", [os.kill, os.killpg])
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_nothing_is_left_when_the_launcher_is_ended(tmp_path, send, number):
    (scratch := tmp_path / "scratch").mkdir()
    argv = [build(tmp_path, [stubborn(tmp_path)]), write_cnf(tmp_path / "f.cnf", [[1]])]
    environment = {**os.environ, "TMPDIR": str(scratch)}
    with subprocess.Popen(argv, env=environment, stdout=subprocess.PIPE, process_group=0) as run:
        wait_for((tmp_path / "pids").exists)
        assert len(survivors(tmp_path)) == 2
        send(run.pid, number)
        unknown = b"c decisions 0\nc conflicts 0\ns UNKNOWN\n"
        assert run.stdout.read() == (unknown if number == signal.SIGTERM else b"")
    wait_for(lambda: not survivors(tmp_path))
    assert not list(scratch.iterdir())


def test_bad_input_exits_with_1(tmp_path):
    solver = build(tmp_path, [shell("any", SAYS_UNSAT)])
    for done in (solve(solver, text="p cnf 1 1\nx 0\n"), solve(solver, tmp_path / "absent")):
        assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)


def test_the_winners_proof_is_passed_through_from_an_embedded_member(tmp_path):
    members = []
    for name, ending in (("loser", "exit 0"), ("winner", SAYS_UNSAT)):
        (tmp_path / name).write_text(f'#!/bin/sh\necho {name} > "$2"\n{ending}\n')
        members.append(Member(name, binary=tmp_path / name))
    solver = build(tmp_path, members)
    for member in members:
        member.binary.unlink()
    formula = write_cnf(tmp_path / "f.cnf", [[1], [-1]])
    assert solve(solver, formula, tmp_path / "proof").returncode == 20
    assert (tmp_path / "proof").read_text() == "winner\n"
    assert "overwrite the input" in solve(solver, formula, formula).stderr

    done = solve(build(tmp_path, [shell("peer", SAYS_UNSAT)]), formula, tmp_path / "other")
    assert done.returncode == 1 and "peer is an outside solver" in done.stderr
    assert not (tmp_path / "other").exists()


def test_an_embedded_engine_gives_models_counters_and_checkable_proofs(tmp_path):
    engine, alone = load_solver("minisat"), tmp_path / "alone"
    engine.export(engine.space.stock, alone, ExportOptions())
    solver = build(tmp_path, *([member_for(name, [str(alone)])] for name in "ab"))
    clauses = random_clauses(1, ratio=3)
    assert satisfies(solve(solver, write_cnf(tmp_path / "sat.cnf", clauses)).stdout, clauses)

    formula = write_cnf(tmp_path / "unsat.cnf", random_clauses(1, ratio=6))
    counters = solve(alone, formula).stdout.splitlines()[:2]
    alone.unlink()
    done = solve(solver, formula, tmp_path / "proof")
    assert (done.returncode, done.stdout.splitlines()[1:3]) == (20, counters)
    proof = (tmp_path / "proof").read_text()
    assert dratify.check_proof(dratify.parse_dimacs(formula.read_text()), proof).ok


def test_only_exported_solvers_are_embedded(tmp_path):
    inner = build(tmp_path, [shell("any", SAYS_UNSAT)]).rename(tmp_path / "inner")
    assert member_for("python", [sys.executable]).binary is None
    outer = build(tmp_path, [member_for("inner", [str(inner)])])
    inner.unlink()
    assert solve(outer, text=UNSAT).returncode == 20


def test_names_and_commands_stay_text(tmp_path):
    odd = '"); $(x) \\ %s é\ns SATISFIABLE'
    script = f'printf %s "$1" > "$0"; {SAYS_UNSAT}'
    member = Member(odd, ("sh", "-c", script, str(tmp_path / "seen"), odd))
    done = solve(build(tmp_path, [member]), text=UNSAT)
    assert (tmp_path / "seen").read_text() == odd
    assert done.stdout.splitlines()[1:] == ["s UNSATISFIABLE"]


@pytest.mark.parametrize(
    "unit", [[], [Member("a")], [Member("a", ("x",), seconds=0)], [Member("a", binary=Path("no"))]]
)
def test_a_bad_member_is_refused(tmp_path, unit):
    with pytest.raises(AdssecError):
        build(tmp_path, unit)
