"""`adssec.Solver`, alone and inside PySAT."""

import copy
import itertools
import random
import subprocess
import sys
import threading

import pytest
from pysat.examples.lbx import LBX
from pysat.examples.musx import MUSX
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF, CNFPlus
from pysat.solvers import Solver as PySat

import adssec
from tests.support import environment, is_satisfiable, random_clauses

HOPELESS = random_clauses(1, 900, 4.6)


def weighted(seed):
    rng, formula = random.Random(seed), WCNF()
    formula.extend(random_clauses(seed, 25, 2))
    for clause in random_clauses(seed + 100, 25, 2.5, width=2):
        formula.append(clause, weight=rng.randint(1, 4))
    return formula


def test_clauses_assumptions_models_and_cores():
    with adssec.Solver(bootstrap_with=[[1, 2], (-1, 2)], use_timer=True) as solver:
        solver.add_clause(literal for literal in (-2, 3))
        assert solver.get_status() is solver.get_model() is solver.get_core() is None
        assert solver.solve([-1]) and solver.get_model() == [-1, 2, 3]
        assert solver.solve(assumptions=[4, -3]) is False and solver.get_core() == [-3]
        assert solver.get_model() is None and solver.get_status() is False
        assert (solver.nof_vars(), solver.nof_clauses()) == (4, 3)
        assert solver.time_accum() >= solver.time() > 0
        assert solver.add_clause([-3], no_return=False) is False
        assert not solver.solve([1]) and solver.get_core() is None
    with pytest.raises(adssec.AdssecError, match="deleted"):
        solver.solve()


def test_a_bad_literal_is_refused_and_harms_nothing():
    solver = adssec.Solver(bootstrap_with=[[1]])
    for call in (solver.add_clause, solver.solve, solver.propagate, solver.set_phases):
        for literals in ([-1, 0], [-1, "2"], [-1, 2**31]):
            with pytest.raises((ValueError, TypeError, OverflowError)):
                call(literals)
    with pytest.raises(NotImplementedError, match="as clauses"):
        solver.append_formula(CNFPlus(from_string="p cnf+ 2 1\n1 2 <= 1\n"))
    with pytest.raises(TypeError, match="copied"):
        copy.copy(solver)
    assert solver.solve() and solver.get_model() == [1]


def test_propagation_and_enumeration_agree_with_pysat():
    clauses = random_clauses(3, 12, 2.5)
    for assumed in itertools.combinations((1, -2, 5, 7, -9, 11), 3):
        with adssec.Solver(None, clauses) as ours, PySat("g4", clauses) as theirs:
            (holds, implied), expected = ours.propagate(assumed), theirs.propagate(assumed)
            assert holds == expected[0] and (not holds or set(implied) == set(expected[1]))
            assert sorted(ours.enum_models(assumed)) == sorted(theirs.enum_models(assumed))
    projected = adssec.Solver(None, [[1, 2], [3, 4]]).enum_models(projection=[2, 1])
    assert sorted(projected) == [[-2, 1], [2, -1], [2, 1]]


def test_phases_hold_for_every_later_call():
    solver = adssec.Solver(None, [[1, 2, 3, 4]])
    solver.set_phases([1, -2, 3, -4])
    assert solver.solve([-1, 2]) and solver.solve() and solver.get_model() == [1, -2, 3, -4]


@pytest.mark.parametrize(
    ("method", "name"), [("conf", "conflicts"), ("dec", "decisions"), ("prop", "propagations")]
)
def test_a_budget_binds_limited_calls_alone(method, name):
    solver = adssec.Solver(None, random_clauses(2, 150, 4.6))
    getattr(solver, f"{method}_budget")(200)
    assert solver.solve_limited() is None and solver.get_status() is None
    assert 200 <= solver.accum_stats()[name] < 700
    assert solver.solve() is False


def test_another_thread_can_interrupt_a_search():
    solver = adssec.Solver(None, HOPELESS)
    threading.Timer(0.2, solver.interrupt).start()
    assert solver.solve_limited(expect_interrupt=True) is None
    assert solver.accum_stats()["conflicts"] > 0 and solver.solve_limited([1, -1]) is None
    solver.clear_interrupt()
    assert solver.solve_limited([1, -1]) is False


INTERRUPTED = """
import adssec, os, signal, threading
from tests.support import random_clauses
signal.signal(signal.SIGINT, signal.default_int_handler)
solver = adssec.Solver(None, random_clauses(1, 900, 4.6))
threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    solver.solve()
except KeyboardInterrupt:
    print("stopped", solver.solve([1, -1]))
"""


def python(script, *arguments, **extra):
    command = [sys.executable, "-c", script, *arguments]
    done = subprocess.run(command, env=environment(**extra), capture_output=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout.decode()


def test_ctrl_c_stops_a_search_and_the_solver_goes_on():
    assert python(INTERRUPTED) == "stopped False\n"


def test_a_built_solver_needs_no_compiler_and_no_heavy_import(tmp_path):
    script = """import adssec, sys
print(adssec.Solver(*sys.argv[1:]).solve([1]), "jinja2" in sys.modules, "pysat" in sys.modules)"""
    adssec.Solver()
    assert python(script, PATH="") == "True False False\n"
    shipped = adssec.export(None, tmp_path / "winner.so", form="library")
    elsewhere = {"PATH": "", "ADSSEC_CACHE": str(tmp_path / "empty")}
    assert python(script, shipped, **elsewhere) == "True False False\n"


def test_what_is_no_solver_is_named():
    for source in (sys.executable, "no-such-heuristic", 3):
        with pytest.raises(adssec.AdssecError, match=str(source)):
            adssec.Solver(source)


@pytest.mark.parametrize("options", [{}, {"adapt": True, "exhaust": True, "minz": True, "trim": 2}])
def test_rc2_finds_the_optimum_that_it_finds_with_glucose(options):
    adssec.register_with_pysat()
    for seed in range(8):
        costs = []
        for name in ("adssec", "g3"):
            with RC2(weighted(seed), solver=name, **options) as rc2:
                assert rc2.compute()
                assert isinstance(rc2.oracle.solver, adssec.Solver) == (name == "adssec")
                costs.append(rc2.cost)
        assert costs[0] == costs[1] > 0


def test_lbx_and_musx_find_minimal_sets():
    adssec.register_with_pysat()
    formula = weighted(1)

    def holds(numbers):
        return is_satisfiable(formula.hard + [formula.soft[n - 1] for n in numbers])

    with MUSX(formula, solver="adssec", verbosity=0) as musx:
        core = set(musx.compute())
    assert not holds(core) and all(holds(core - {each}) for each in core)
    with LBX(formula, use_cld=True, solver_name="adssec") as lbx:
        dropped = set(lbx.compute())
    rest = set(range(1, len(formula.soft) + 1)) - dropped
    assert holds(rest) and not any(holds(rest | {each}) for each in dropped)
