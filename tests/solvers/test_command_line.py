"""What every kind of exported solver does with its arguments, its files and signals."""

import bz2
import gzip
import itertools
import lzma
import os
import re
import signal
import subprocess
import tarfile

import cdclkit  # noqa: F401  (registers dratify's fast checker)
import dratify
import pytest

from adssec import __version__, export
from adssec.processes.running import Limits
from adssec.schedules.launcher import Member, export_launcher, member_for
from adssec.solvers.answers import read_counters, run_command
from adssec.solvers.interface import Case, ExportOptions, Outcome
from tests.support import adssec, random_clauses, satisfies, write_cnf

WITH_PROOFS = ["plain", "threaded", "launcher"]
KINDS = [*WITH_PROOFS, "libminisat"]
SAT, UNSAT = random_clauses(1, ratio=3), random_clauses(1, 150, 5)
# A subsumed clause, so that the proof deletes something.
UNSAT += [[*UNSAT[0], 151]]
FORMULA = b"p cnf 2 1\n1 -2 0\n"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solvers")
    choices = {
        "plain": {},
        "threaded": {"solver": "minisat", "threads": 2},
        "libminisat": {"solver": "libminisat"},
    }

    def build(kind, as_minisat=False):
        target = folder / f"{kind}-{as_minisat}"
        if target.exists():
            return target
        if kind != "launcher":
            return export(None, target, as_minisat=as_minisat, **choices[kind])
        members = [[Member("inner", binary=build("plain"))]]
        export_launcher(members, target, ExportOptions(as_minisat=as_minisat).interface_flags())
        return target

    return build


@pytest.fixture
def sat(tmp_path):
    return write_cnf(tmp_path / "sat.cnf", SAT)


@pytest.fixture
def unsat(tmp_path):
    return write_cnf(tmp_path / "unsat.cnf", UNSAT)


@pytest.fixture
def endless(tmp_path):
    """Sixteen pigeons in fifteen holes."""
    pigeons = [range(first, first + 15) for first in range(1, 240, 15)]
    holes = zip(*pigeons, strict=True)
    apart = [[-a, -b] for hole in holes for a, b in itertools.combinations(hole, 2)]
    return write_cnf(tmp_path / "endless.cnf", [*map(list, pigeons), *apart])


def solve(*words, **options):
    options.setdefault("stdin", subprocess.DEVNULL)
    return subprocess.run(words, capture_output=True, errors="replace", timeout=120, **options)


def refutes(formula, proof):
    return dratify.check_proof(dratify.parse_dimacs(formula.read_text()), proof).ok


def unzstd(data):
    return subprocess.run(["zstd", "-dc"], input=data, capture_output=True, check=True).stdout


@pytest.mark.parametrize("kind", WITH_PROOFS)
def test_a_proof_never_replaces_a_formula(built, sat, tmp_path, kind):
    victims = {
        "other.cnf": FORMULA,
        "no suffix": b"c a note\r\n\r\n" + FORMULA,
        "bare.CNF": b"1 -2 0\n",
        "commented": b"c no header\n1 -2 0\n",
        "wide": FORMULA.decode().encode("utf-16"),
        "wordy.gz": gzip.compress(b"c filler\n" * 400_000 + FORMULA),
        "a.xz": lzma.compress(FORMULA),
        "a.lzma": lzma.compress(FORMULA, lzma.FORMAT_ALONE),
        "misnamed.drat": bz2.compress(FORMULA),
    }
    for name, content in victims.items():
        (tmp_path / name).write_bytes(content)
    with tarfile.open(tmp_path / "set.tgz", "w:gz") as archive:
        archive.add(sat, "a.cnf")
    (tmp_path / "link").symlink_to(sat)
    for name in [*victims, "set.tgz", "link"]:
        before = (tmp_path / name).read_bytes()
        done = solve(built(kind), sat, tmp_path / name)
        assert (done.returncode, done.stdout, "would overwrite" in done.stderr) == (1, "", True)
        assert (tmp_path / name).read_bytes() == before

    (bare := tmp_path / "bare").write_text("1 -2 0\n")
    with bare.open() as redirected:
        assert solve(built(kind), "-", bare, stdin=redirected).returncode == 1
    assert bare.read_text() == "1 -2 0\n"


@pytest.mark.parametrize("kind", WITH_PROOFS)
def test_a_proof_is_packed_by_its_name_and_replaces_an_older_one(built, unsat, tmp_path, kind):
    readers = {"": bytes, ".gz": gzip.decompress, ".bz2": bz2.decompress, ".zst": unzstd}
    readers[".xz"] = lambda data: lzma.decompress(data, lzma.FORMAT_XZ)
    readers[".lzma"] = lambda data: lzma.decompress(data, lzma.FORMAT_ALONE)
    for suffix, unpack in readers.items():
        proof = tmp_path / f"the proof{suffix}"
        assert solve(built(kind), unsat, proof, "--binary").returncode == 20
        proof.write_bytes(proof.read_bytes()[:-20])
        assert solve(built(kind), unsat, proof).returncode == 20
        assert refutes(unsat, unpack(proof.read_bytes()).decode())


@pytest.mark.parametrize("kind", WITH_PROOFS)
def test_a_proof_on_standard_output_comes_before_the_answer(built, unsat, tmp_path, kind):
    done = solve(built(kind), unsat, "-", cwd=tmp_path)
    proof, rest = re.split(r"^(?=c )", done.stdout, maxsplit=1, flags=re.MULTILINE)
    assert refutes(unsat, proof)
    assert all(line[0] in "cs" for line in rest.splitlines())
    assert list(tmp_path.iterdir()) == [unsat]


def test_a_packed_proof_that_cannot_be_written_is_an_error(built, unsat, tmp_path):
    (tmp_path / "full.gz").symlink_to("/dev/full")
    for name, path, cause in [
        ("full.gz", os.environ["PATH"], "gzip failed"),
        ("p.xz", str(tmp_path), "cannot start 'xz'"),
        ("p.7z", os.environ["PATH"], ".zst"),
    ]:
        done = solve(built("plain"), unsat, tmp_path / name, env={"PATH": path})
        assert (done.returncode, done.stdout, cause in done.stderr) == (1, "", True)


@pytest.mark.parametrize("kind", ["plain", "launcher"])
def test_a_binary_proof_holds_the_steps_of_the_text(built, unsat, tmp_path, kind):
    def encoded(word):
        code = 2 * abs(int(word)) + (int(word) < 0)
        return bytes([code] if code < 128 else [code % 128 + 128, code // 128])

    solve(built(kind), "--binary", "--no-binary", unsat, tmp_path / "text")
    solve(built(kind), "--binary", unsat, tmp_path / "binary")
    text = (tmp_path / "text").read_text()
    assert refutes(unsat, text) and "d " in text
    steps = (
        (b"d" if line[0] == "d" else b"a") + b"".join(map(encoded, line.lstrip("d").split()))
        for line in text.splitlines()
    )
    assert (tmp_path / "binary").read_bytes() == b"".join(steps)


@pytest.mark.parametrize("kind", KINDS)
def test_the_usual_options(built, sat, kind):
    quiet = solve(built(kind), "-q", sat).stdout
    assert satisfies(quiet, SAT) and {line[0] for line in quiet.splitlines()} == {"s", "v"}
    assert solve(built(kind), "-q", sat, "-n", "--time=100").stdout == "s SATISFIABLE\n"
    assert solve(built(kind), "--version").stdout == f"{__version__}\n"
    assert "--time=" in solve(built(kind), "-h").stdout
    for word in ("--time=soon", "--time=0", "--time=-1", "-t", "--tim=5"):
        done = solve(built(kind), sat, word)
        assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)


@pytest.mark.parametrize("kind", KINDS)
def test_the_time_limit_ends_the_search(built, endless, kind):
    done = solve(built(kind), "-t", "0.2", endless)
    assert (done.returncode, done.stderr, done.stdout.splitlines()[-1]) == (0, "", "s UNKNOWN")
    assert {"decisions", "conflicts"} <= read_counters(done.stdout).keys()


def started(*words):
    # Under a shell's `&` or nohup, the tests themselves may be ignoring SIGINT.
    def heed_interrupts():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    return subprocess.Popen(words, stdout=subprocess.PIPE, text=True, preexec_fn=heed_interrupts)


@pytest.mark.parametrize("kind", ["plain", "threaded"])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGXCPU])
def test_a_signal_during_the_search_gives_the_counters(built, endless, tmp_path, kind, number):
    os.mkfifo(pipe := tmp_path / "proof")
    with started(built(kind), endless, pipe) as solver, pipe.open("rb") as proof:
        proof.read(2**18)
        solver.send_signal(number)
        assert proof.read().endswith(b"0\n")
        output = solver.stdout.read()
    assert (solver.returncode, output.splitlines()[-1]) == (0, "s UNKNOWN")
    assert read_counters(output)["conflicts"] > 0


@pytest.mark.parametrize("kind", KINDS)
def test_a_signal_while_the_formula_is_read_gives_the_counters(built, tmp_path, kind):
    os.mkfifo(pipe := tmp_path / "formula")
    with started(built(kind), pipe) as solver, pipe.open("wb"):
        solver.terminate()
        output = solver.stdout.read()
    assert (solver.returncode, output.splitlines()[-1]) == (0, "s UNKNOWN")
    assert read_counters(output)["conflicts"] == 0


def test_a_launcher_gives_the_counters_of_the_members_that_it_stops(sat, tmp_path):
    os.mkfifo(ready := tmp_path / "ready")
    script = 'trap "echo c conflicts 7; exit" TERM; echo > "$0"; sleep 100 & wait'
    export_launcher([[Member("polite", ("sh", "-c", script, str(ready)))]], tmp_path / "solver")
    with started(tmp_path / "solver", sat) as solver:
        ready.read_text()
        solver.terminate()
        assert solver.stdout.read() == "c decisions 0\nc conflicts 7\ns UNKNOWN\n"


def test_a_solver_that_catches_signals_still_times_out(built, endless):
    def outcome(limits, *wrapper):
        return run_command([*wrapper, built("plain")], Case(str(endless)), limits)[0].outcome

    assert outcome(Limits(cpu_seconds=0.1)) is Outcome.TIMEOUT
    assert outcome(Limits(wall_seconds=0.1)) is Outcome.TIMEOUT
    assert outcome(Limits(), "prlimit", "--cpu=1:9") is Outcome.TIMEOUT


def test_a_run_that_is_signalled_from_outside_is_started_again(built, unsat, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    script = """[ -e "$1.tried" ] && exec "$0" "$2"
    touch "$1.tried"; "$0" "$1" & exec 3> "$1"; kill $!; wait $!"""
    command = ["sh", "-c", script, built("plain"), pipe]
    assert run_command(command, Case(str(unsat)), Limits())[0].outcome is Outcome.UNSAT


@pytest.mark.parametrize("kind", ["plain", "launcher", "libminisat"])
def test_as_minisat(built, sat, unsat, endless, tmp_path, kind):
    solver, result = built(kind, as_minisat=True), tmp_path / "result"
    for formula in (unsat, sat):
        real = solve("minisat", "-verb=0", formula, result)
        verdict = result.read_text().splitlines()[0]
        done = solve(solver, "-verb=0", "-no-luby", "-mem-lim=2000", formula, result)
        assert (done.returncode, done.stdout.split()) == (real.returncode, real.stdout.split()[-1:])
        assert result.read_text().splitlines()[0] == verdict
    [_, model] = result.read_text().splitlines()
    assert satisfies(f"v {model}", SAT) and model.endswith(" 0")
    assert re.search(r"^conflicts +: [1-9]", solve(solver, unsat).stdout, re.MULTILINE)

    done = solve(solver, "-cpu-lim=1" if kind == "libminisat" else "--time=0.1", endless, result)
    assert (done.returncode, done.stdout.split()[-1]) == (0, "INDETERMINATE")
    assert result.read_text() == "INDET\n"
    assert "would overwrite the formula" in solve(solver, sat, unsat).stderr
    assert member_for("outside", [str(solver)]).binary is None


def test_a_schedule_exports_as_minisat(sat, tmp_path):
    (tmp_path / "times.csv").write_text("instance,real\na,1\nb,2\n")
    adssec("schedule", "times.csv", "--cutoff", 5, "-o", "plan.json", cwd=tmp_path)
    member = "real=minisat {instance} {model}"
    adssec("export", "plan.json", "--with", member, "--as-minisat", "-o", "solver", cwd=tmp_path)
    assert solve(tmp_path / "solver", sat, tmp_path / "result").returncode == 10
    assert satisfies((tmp_path / "result").read_text().replace("SAT\n", "v "), SAT)
