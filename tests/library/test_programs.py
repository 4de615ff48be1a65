"""`evolve --app`, and `evolve` on recorded calls."""

import gzip
import os
import random
import shlex
import shutil
import subprocess
import sys

import pytest

import adssec as api
from adssec.engine.in_program import REPLAY, ProgramVariant, inspect_input
from adssec.evaluation.runs import plain_run
from adssec.heuristics.named import engine_space
from adssec.processes.running import Limits
from adssec.solvers.interface import Case, CounterLimit, Outcome
from tests.library.test_python import weighted
from tests.support import ADSSEC, MPIRUN, ROOT, adssec, environment, random_clauses, write_cnf

STOCK = ProgramVariant(engine_space("modern").stock)
LIMITS = Limits(20)
ICNF = "c two dialects\np inccnf\n1 2 0 -1\n2 0\na -2 0\n3 0\na 2 0\n"
IDRUP = "p icnf\ni 1 2 0\ni -1 2 0\nq -2 0\ns UNSATISFIABLE\nu -2 0\ni 3 0\nq 2 0\ns SATISFIABLE\n"
TRACE = (
    "init\nset quiet 1\nadd 1\nadd 2\nadd 0\nadd -1\nadd 2\nadd 0\nassume -2\nsolve\nfailed -2\n"
)
TRACE += "add 3\nadd 0\nassume 2\nsolve\nval 1\nadd -"


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("programs")
    api.export(None, folder / "libipasir.so", form="library")
    for name in ("ic3", "backbones"):
        linking = [f"-L{folder}", "-lipasir", f"-Wl,-rpath,{folder}", "-o", folder / name]
        source = ROOT / "examples" / f"{name}.cpp"
        flags = ["-std=c++17", "-Wall", "-Wextra", "-Werror", "-I", folder]
        subprocess.run(["g++", *flags, source, *linking], check=True)
    return folder


def models(folder):
    return [write_cnf(folder / f"m {n}.txt", random_clauses(n, 60, 3.6)) for n in range(8)]


def replayed(path, text=None, replicate=0):
    if text is not None:
        path.write_text(text)
    return STOCK.run(Case(str(path), replicate, command=REPLAY), LIMITS)


def counter(path, bits, step, bad):
    """A register that starts at 0 and adds `step`, as binary AIGER."""
    gates = []

    def both(a, b):
        gates.append((max(a, b), min(a, b)))
        return 2 * (bits + len(gates))

    def differ(a, b):
        return both(both(a, b) ^ 1, both(a ^ 1, b ^ 1) ^ 1)

    carry, following, equal = 0, [], 1
    for k in range(bits):
        own, added = 2 * k + 2, step >> k & 1
        following.append(differ(differ(own, added), carry))
        carry = both(both(own, added) ^ 1, both(differ(own, added), carry) ^ 1) ^ 1
        equal = both(equal, own ^ (bad >> k & 1) ^ 1)
    lines = [f"aig {bits + len(gates)} 0 {bits} 0 {len(gates)} 1", *following, equal, ""]
    deltas = [d for n, (a, b) in enumerate(gates, bits + 1) for d in (2 * n - a, a - b)]
    coded = (bytes([d]) if d < 128 else bytes([d & 127 | 128, d >> 7]) for d in deltas)
    path.write_bytes("\n".join(map(str, lines)).encode() + b"".join(coded))
    return path


def test_the_model_checker_knows_what_a_counter_reaches(programs, tmp_path):
    for step in (1, 4, 6):
        for bad in (0, 7, 12, 30):
            circuit = counter(tmp_path / "c.aig", 5, step, bad)
            is_reached = any(n * step % 32 == bad for n in range(32))
            said = subprocess.check_output([programs / "ic3", circuit], text=True)
            assert said == ("s UNSAFE\n" if is_reached else "s SAFE\n")


def test_a_linked_program_evolves_under_mpi_and_resumes(programs, tmp_path):
    inputs, folder = models(tmp_path / "my inputs"), tmp_path / "run"
    command = f"{shlex.quote(str(programs / 'backbones'))} {{}} 4"
    words = [inputs[0].parent, "--app", command, "--evaluations", "6", "--run", folder]
    said = subprocess.check_output(
        [MPIRUN, "-n", "2", *ADSSEC, "evolve", *words, "--with", f"today={command}"],
        env=environment(),
        text=True,
    )
    assert "of the program's time" in said and "against today" in said
    run = api.load_run(folder)
    calls = run.summary()["calls"]
    assert 0 < calls["solver_share"] < 1 and calls["unsatisfiable_calls"] < calls["assumptions"]
    assert set(run.runs["outcome"]) <= {"ended", "limit"} and run.summary()["test"]["unseen"]
    assert run.runs.query("stage == 'search'")["conflicts"].nunique() > 3
    assert "new clauses for each solve" in (folder / "report.html").read_text()
    assert run.solver.name == "libipasir.so" and api.Solver(run.solver).solve([1])

    run.solver.unlink()
    assert "built again" in adssec("resume", folder).stderr
    assert api.Solver(run).solve([1]) and run.solver.exists()
    inputs[0].write_text("1 0\n")
    assert "changed since" in adssec("resume", folder, "--time", "9s", check=False).stderr


def test_a_pysat_program_evolves(tmp_path):
    for seed in range(3):
        weighted(seed).to_file(tmp_path / f"{seed}.wcnf")
    command = shlex.join([sys.executable, str(ROOT / "examples/maxsat.py"), "{}"])
    inputs = sorted(tmp_path.iterdir())
    adssec("evolve", *inputs, "--app", command, "--evaluations", 2, "--run", tmp_path / "run")
    run = api.load_run(tmp_path / "run")
    assert len(run.evaluations) == 2 and run.summary()["calls"]["unsatisfiable_calls"] > 10
    assert "OPTIMUM FOUND; o " in (run.folder / "journal.jsonl").read_text()


LUCKY = """import adssec, sys
from tests.support import random_clauses
solver = adssec.Solver(None, random_clauses(1, 100, 4.6))
print("s", solver.solve(), solver.accum_stats())"""


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("cat {}", "never calls our solver"),
        ("cat {} missing", "No such file"),
        ("no-such-program {}", "was not found"),
        (shlex.join([sys.executable, "-c", LUCKY]), "by the solver's luck"),
    ],
)
def test_a_program_that_cannot_be_bred_in_is_refused_at_once(tmp_path, command, words):
    inputs, folder = models(tmp_path)[:3], tmp_path / "run"
    done = adssec("evolve", *inputs, "--app", command, "--run", folder, "--workers", 1, check=False)
    assert done.returncode and words in done.stderr and not folder.exists()


def test_another_ending_is_wrong_and_a_limit_stops_the_program(programs, tmp_path):
    first, second = (
        Case(str(path), command=(str(programs / "backbones"), "{instance}"))
        for path in models(tmp_path)[:2]
    )
    usual = STOCK.run(first, LIMITS)
    assert plain_run(usual, usual.ending)["outcome"] == "ended"
    assert plain_run(STOCK.run(second, LIMITS), usual.ending)["outcome"] == "wrong"
    cut = STOCK.run(first, LIMITS, CounterLimit("ticks", 20_000))
    assert cut.outcome is Outcome.LIMIT and cut.counters["decisions"] < usual.counters["decisions"]


def test_every_form_of_one_sequence_replays_alike(tmp_path):
    (tmp_path / "packed").write_bytes(gzip.compress(ICNF.replace("\n", "\r\n").encode()))
    runs = [replayed(tmp_path / "calls", text) for text in (ICNF, IDRUP, TRACE)]
    (ending,) = {run.ending for run in (*runs, replayed(tmp_path / "packed"))}
    assert "s 2 calls" in ending
    assert replayed(tmp_path / "calls", ICNF.replace("a -2", "a 2")).ending != ending
    assert "another answer" in replayed(tmp_path / "calls", IDRUP.replace("s UN", "s ")).message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ICNF + "1 2", "line 8: the last line lacks its 0"),
        (ICNF + "a x 0\n", "line 8: a number"),
        ("init\nobserve 1\n", "use --app"),
        ("c adssec calls, format 2\ninit\n", "later release"),
    ],
)
def test_a_broken_sequence_is_refused_with_its_line(tmp_path, text, words):
    (tmp_path / "calls").write_text(text)
    assert words in inspect_input(str(tmp_path / "calls"), REPLAY)["error"]


def test_a_trace_of_the_real_cadical_replays(tmp_path):
    formula = write_cnf(tmp_path / "a.cnf", random_clauses(1, 50, 5))
    env = os.environ | {"CADICAL_API_TRACE": str(tmp_path / "trace")}
    if not shutil.which("cadical"):
        pytest.skip("CaDiCaL is not installed")
    assert subprocess.run(["cadical", "-q", formula], env=env).returncode == 20
    assert replayed(tmp_path / "trace").work["unsatisfiable_calls"] == 1


def test_recorded_calls_repeat_the_search_and_evolve(programs, tmp_path):
    (traces := tmp_path / "traces").mkdir()
    for path in models(tmp_path)[:4]:
        before = set(traces.iterdir())
        command = (str(programs / "backbones"), "{instance}")
        subprocess.run([command[0], path], env={"ADSSEC_RECORD": str(traces)}, check=True)
        (trace,) = set(traces.iterdir()) - before
        live, again = STOCK.run(Case(str(path), command=command), LIMITS), replayed(trace)
        assert again.counters["decisions"] == live.counters["decisions"]
    other = replayed(trace, replicate=1)
    assert other.ending == again.ending and other.counters != again.counters
    adssec("evolve", traces, "--evaluations", 2, "--run", tmp_path / "run", "--workers", 1)
    assert api.load_run(tmp_path / "run").solver.name == "libipasir.so"
    assert "only evolve" in adssec("compare", trace, "--with", "true", check=False).stderr


def test_shared_assumptions_are_not_propagated_again(tmp_path):
    rng, chain = random.Random(1), "".join(f"{-v} {v + 1} 0\n" for v in range(1, 2000))
    calls = "".join(f"a 1 {-rng.randint(2, 2000)} 0\n" for _ in range(200))
    (path := tmp_path / "calls").write_text(f"p inccnf\n{chain}{calls}")
    kept, dropped = (
        ProgramVariant(STOCK.heuristic.with_parts({"keep_trail": how, "inprocess": False}))
        .run(Case(str(path), command=REPLAY), LIMITS)
        .counters["ticks"]
        for how in ("assumptions", "never")
    )
    assert 10 * kept < dropped


def test_a_specialist_costs_a_library_little_over_many_calls(tmp_path):
    clauses = "".join(f"{a} {b} {c} 0\n" for a, b, c in random_clauses(5, 150, 3.4))
    calls = "".join(f"{a} {b} {c} 0\na 0\n" for a, b, c in random_clauses(6, 150, 0.8))
    (path := tmp_path / "calls").write_text(f"p inccnf\n{clauses}{calls}")
    usual, special = (
        ProgramVariant(STOCK.heuristic.with_parts({"lookahead": on}))
        .run(Case(str(path), command=REPLAY), LIMITS)
        .counters["ticks"]
        for on in (False, True)
    )
    assert special < 3 * usual
