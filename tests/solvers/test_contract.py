"""What every solver behind the `Solver` interface must do."""

import gzip
import subprocess

import pytest

from adssec.errors import AdssecError
from adssec.solvers.interface import SOLVED, Case, CounterLimit, ExportOptions, Outcome
from adssec.solvers.loading import load_solver
from adssec.solvers.processes import Limits
from adssec.solvers.selfcheck import self_check
from tests.solvers.walkthrough import connect_example
from tests.support import is_satisfiable, random_clauses, satisfies, write_cnf

LIMITS = Limits(cpu_seconds=20, wall_seconds=120)
EVOLVED = "h4 + g * f + (U - E) / i"


@pytest.fixture(scope="module", params=["minisat", "glucose", "modern", "libminisat", "example"])
def solver(request, tmp_path_factory):
    if request.param == "example":
        return load_solver(str(connect_example(tmp_path_factory.mktemp("example"))))
    return load_solver(request.param)


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    """Unsatisfiable, after some hundreds of conflicts."""
    clauses = random_clauses(1, variables=100, ratio=4.8)
    return Case(str(write_cnf(tmp_path_factory.mktemp("case") / "a b.cnf", clauses)))


def scoring(solver, formula):
    return solver.space.checked({"score": formula})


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
    assert variant.run(Case(case.path, shuffle=1), LIMITS).counters != stock.counters
    assert solver.compile(scoring(solver, EVOLVED)).run(case, LIMITS).counters != stock.counters


def test_the_decision_limit_stops_a_run_early_and_only_once_passed(solver, case):
    variant = solver.compile(solver.space.stock)
    needed = variant.run(case, LIMITS).counters["decisions"]
    assert variant.run(case, LIMITS, CounterLimit("decisions", needed)).outcome in SOLVED
    stopped = variant.run(case, LIMITS, CounterLimit("decisions", needed // 4))
    assert stopped.outcome is Outcome.LIMIT
    assert stopped.counters["decisions"] < needed // 2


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


def test_the_export_decides_as_the_variant_does(solver, case, tmp_path):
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
        assert f"c {name} {trained.counters[name]}\n" in done.stdout
    easy = random_clauses(1, ratio=3)
    done = subprocess.run([binary, write_cnf(tmp_path / "easy.cnf", easy)], capture_output=True)
    assert done.returncode == 10 and satisfies(done.stdout.decode(), easy)


def test_the_self_check_passes(solver, case):
    assert self_check(solver, case, LIMITS) is None
