"""What every solver behind the `Solver` interface must do."""

import gzip
import re
import subprocess

import pytest

from adssec.errors import AdssecError
from adssec.loading import load_solver
from adssec.outside.selfcheck import self_check
from adssec.processes.running import Limits
from adssec.solvers.interface import SOLVED, Case, CounterLimit, ExportOptions, Outcome
from tests.solvers.walkthrough import connect_example, edit, extend, installed
from tests.support import is_satisfiable, random_clauses, satisfies, write_cnf

LIMITS = Limits(cpu_seconds=20, wall_seconds=120)
EVOLVED = "h4 + g * f + (U - E) / i"


BACK_ENDS = ["minisat", "glucose", "modern", "libminisat", "example", "slots", "kissat", "cadical"]


@pytest.fixture(scope="module", params=BACK_ENDS)
def solver(request, tmp_path_factory):
    if request.param in ("kissat", "cadical"):
        installed(request.param)
    if request.param not in ("example", "slots"):
        return load_solver(request.param)
    description = connect_example(tmp_path_factory.mktemp("example"))
    if request.param == "slots":
        extend(extend(description, "Options"), "Slots of your own")
        # It prints nothing when it is stopped.
        edit(description, "[counters]\n", "[counters]\nticks = '^c conflict_literals (\\d+)'\n")
    return load_solver(str(description))


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    """Unsatisfiable, after some hundreds of conflicts."""
    clauses = random_clauses(1, variables=100, ratio=4.8)
    return Case(str(write_cnf(tmp_path_factory.mktemp("case") / "a b.cnf", clauses)))


def scoring(solver, formula):
    """A solver with no formulas takes a large step in its options instead."""
    space = solver.space
    if "score" not in space.terminals:
        return space.checked(space.leaps[len(formula) % 3] | {"phase": False})
    own = {"restart": "since - 3 * level", "phase": "true"} if space.meanings else {}
    return space.checked({"score": formula} | own)


def test_the_spec_loads_the_same_solver(solver):
    again = load_solver(solver.spec)
    assert (again.spec, again.space, again.counters) == (solver.spec, solver.space, solver.counters)


# These overflow, fall, divide by zero and give NaN.
@pytest.mark.parametrize("formula", ["s * s + 2", "s - g / E", "(s + 1e300) * 1e300 * (U - E)"])
def test_no_formula_changes_an_answer(solver, formula, tmp_path):
    variant = solver.compile(scoring(solver, formula))
    formulas = [
        [],
        [[]],
        [[1], [-1]],
        [[2, 2], [1, -1]],
        *(random_clauses(n, 60) for n in range(6)),
    ]
    for number, clauses in enumerate(formulas):
        case = Case(str(write_cnf(tmp_path / f"{number}.cnf", clauses)), shuffle=number % 2)
        expected = Outcome.SAT if is_satisfiable(clauses) else Outcome.UNSAT
        assert variant.run(case, LIMITS).outcome is expected


def test_runs_repeat_and_depend_on_formula_and_shuffle(solver, case):
    variant = solver.compile(solver.space.stock)
    stock = variant.run(case, LIMITS)
    assert stock.outcome is Outcome.UNSAT
    assert all(stock.counters[name] > 0 for name in solver.counters)
    assert variant.run(case, LIMITS).counters == stock.counters
    # The real MiniSat often makes the same search on reordered clauses.
    replicates = (variant.run(Case(case.path, shuffle=n), LIMITS) for n in range(1, 8))
    assert any(each.counters != stock.counters for each in replicates)
    assert solver.compile(scoring(solver, EVOLVED)).run(case, LIMITS).counters != stock.counters


def test_the_decision_limit_stops_a_run_early_and_only_once_passed(solver, case):
    variant = solver.compile(solver.space.stock)
    needed = variant.run(case, LIMITS).counters["decisions"]
    assert variant.run(case, LIMITS, CounterLimit("decisions", needed)).outcome in SOLVED
    stopped = variant.run(case, LIMITS, CounterLimit("decisions", needed // 4))
    assert stopped.outcome is Outcome.LIMIT
    assert stopped.counters["decisions"] < needed // 2


def test_a_limit_on_ticks_stops_a_run_only_once_passed_and_the_ticks_are_told(
    solver, case, tmp_path
):
    if "ticks" not in solver.counters:
        pytest.skip("it counts no ticks")
    variant = solver.compile(solver.space.stock)
    needed = variant.run(case, LIMITS).counters["ticks"]
    assert variant.run(case, LIMITS, CounterLimit("ticks", needed)).outcome in SOLVED
    assert variant.run(case, LIMITS, CounterLimit("ticks", needed // 2)).outcome is Outcome.LIMIT
    hard = Case(str(write_cnf(tmp_path / "hard.cnf", random_clauses(1, variables=600, ratio=4.6))))
    stopped = variant.run(hard, LIMITS, CounterLimit("ticks", 2 * needed))
    assert stopped.outcome is Outcome.LIMIT
    assert stopped.counters["ticks"] > 2 * needed


def test_it_states_its_files_and_refuses_what_it_cannot_export(solver, tmp_path):
    assert all(path.is_absolute() and path.exists() for path in solver.files())
    assert bool(solver.files()) == bool(solver.identity())
    assert solver.space.allows(solver.space.stock)
    assert all(solver.space.checked(leap) != solver.space.stock for leap in solver.space.leaps)
    asked = {
        "--library": ("library" in solver.can.forms, ExportOptions("library")),
        "--source": ("source" in solver.can.forms, ExportOptions("source")),
        "--native": (solver.can.tuned_builds, ExportOptions(native=True)),
        "--profile": (solver.can.tuned_builds, ExportOptions(profile=[Case("a.cnf")])),
        "--as-minisat": (solver.can.as_minisat, ExportOptions(as_minisat=True)),
    }
    for flag, (able, options) in asked.items():
        if not able:
            with pytest.raises(AdssecError, match=flag):
                solver.export(solver.space.stock, tmp_path / "solver", options)
    assert not any(tmp_path.iterdir())


def test_the_time_limit(solver, tmp_path):
    hard = Case(str(write_cnf(tmp_path / "hard.cnf", random_clauses(1, variables=600, ratio=4.6))))
    result = solver.compile(solver.space.stock).run(hard, Limits(wall_seconds=0.1))
    assert result.outcome is Outcome.TIMEOUT


def test_packed_and_unreadable_instances(solver, tmp_path):
    variant = solver.compile(solver.space.stock)
    (tmp_path / "packed").write_bytes(gzip.compress(b"p cnf 1 2\r1 0 -1 0\r%\r0"))
    assert variant.run(Case(str(tmp_path / "packed")), LIMITS).outcome is Outcome.UNSAT
    with pytest.raises(AdssecError, match=r"gone\.cnf"):
        variant.run(Case(str(tmp_path / "gone.cnf")), LIMITS)


def test_the_export_decides_as_the_variant_does(solver, case, tmp_path, monkeypatch):
    monkeypatch.setenv("ADSSEC_TEST_EXPORT", "specialised")
    heuristic = scoring(solver, EVOLVED)
    trained = solver.compile(heuristic).run(case, LIMITS)
    timed = solver.run_exported(heuristic, case, LIMITS)
    assert timed.outcome is trained.outcome
    binary = tmp_path / "my solver"
    solver.export(heuristic, binary, ExportOptions())
    done = subprocess.run([binary, case.path], capture_output=True, text=True)
    assert done.returncode == 20
    for name in ("decisions", "conflicts"):
        assert timed.counters[name] == trained.counters[name]
        assert re.search(rf"^c {name}:? +{trained.counters[name]}\b", done.stdout, re.MULTILINE)
    easy = random_clauses(1, ratio=3)
    done = subprocess.run([binary, write_cnf(tmp_path / "easy.cnf", easy)], capture_output=True)
    assert done.returncode == 10 and satisfies(done.stdout.decode(), easy)


def test_the_self_check_passes(solver, case):
    assert self_check(solver, case, LIMITS) is None
