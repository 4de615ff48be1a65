import ctypes
import random
import subprocess
import sys

import pytest
from pysat.solvers import Solver

from adssec import __version__
from tests.support import adssec, is_satisfiable, random_clauses


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    path = tmp_path_factory.mktemp("ipasir") / "libsolver.so"
    # As release 05e9694 stored it, so it simplifies at its first solve.
    path.with_name("h.toml").write_text(
        'format = 3\n[formulas]\nscore = "s + g * (pos + U + 1) / (age + span)"\n'
        "[parameters]\nxors = true\nlookahead = true\n"
    )
    warnings = adssec("export", "--library", path.with_name("h.toml"), "-o", path).stderr
    assert "does not use xors" in warnings and "lookahead only in a first call" in warnings
    assert path.with_name("ipasir.h").is_file() and path.with_name("adssec_ipasir.h").is_file()
    loaded = ctypes.CDLL(str(path))
    loaded.ipasir_init.restype = ctypes.c_void_p
    return loaded


def add(library, solver, clauses):
    for clause in clauses:
        for literal in (*clause, 0):
            library.ipasir_add(solver, literal)


def test_random_incremental_sequences_agree_with_an_outside_solver(library):
    answers = []
    for seed in range(30):
        rng, solver, clauses = random.Random(seed), ctypes.c_void_p(library.ipasir_init()), []
        with Solver(name="minisat22") as oracle:
            for step in range(14):
                # Later steps bring new variables, enough to pass from scanning to the heap.
                variables = 400 if seed % 3 == 0 and step == 5 else 40 + step
                batch = random_clauses(100 * seed + step, variables, 0.45, rng.choice((3, 3, 4)))
                batch += [[rng.randint(-40, 40) or 1] * 2] * (rng.random() < 0.2)
                add(library, solver, batch)
                oracle.append_formula(batch)
                clauses += batch
                assumed = [rng.randint(-60, 60) or 1 for _ in range(rng.randint(0, 6))]
                for literal in assumed:
                    library.ipasir_assume(solver, literal)
                answers.append(library.ipasir_solve(solver))
                assert answers[-1] == (10 if oracle.solve(assumed) else 20)
                if answers[-1] == 10:
                    for clause in (*clauses, *([literal] for literal in assumed)):
                        assert any(library.ipasir_val(solver, v) == v for v in clause)
                else:
                    failed = [[v] for v in assumed if library.ipasir_failed(solver, v)]
                    assert not is_satisfiable(clauses + failed)
        library.ipasir_release(solver)
    assert min(answers.count(10), answers.count(20)) > 50


def test_the_terminate_callback_interrupts(library):
    solver = ctypes.c_void_p(library.ipasir_init())
    add(library, solver, random_clauses(1, 120, 5))
    stop = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)(lambda _: 1)
    library.ipasir_set_terminate(solver, None, stop)
    assert library.ipasir_solve(solver) == 0
    library.ipasir_set_terminate(solver, None, None)
    assert library.ipasir_solve(solver) == 20
    library.ipasir_release(solver)


def test_the_terminate_callback_is_asked_without_any_conflict(library):
    solver, calls = ctypes.c_void_p(library.ipasir_init()), []
    add(library, solver, random_clauses(1, 20_000, 1))
    stop = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)(lambda _: calls.append(1) or 1)
    library.ipasir_set_terminate(solver, None, stop)
    assert library.ipasir_solve(solver) == 0 and calls
    library.ipasir_set_terminate(solver, None, None)
    assert library.ipasir_solve(solver) == 10
    library.ipasir_release(solver)


def test_the_terminate_callback_is_asked_though_the_assumptions_never_all_hold(library):
    solver, calls = ctypes.c_void_p(library.ipasir_init()), []
    # Only the first solve simplifies at once, so these clauses stay as they are.
    assert library.ipasir_solve(solver) == 10
    gadgets = [range(first, first + 3) for first in range(1, 150, 3)]
    add(library, solver, [[-a, -b, sign * x] for a, b, x in gadgets for sign in (1, -1)])
    count = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)(lambda _: calls.append(1) or 0)
    library.ipasir_set_terminate(solver, None, count)
    for a, b, _ in gadgets:
        library.ipasir_assume(solver, a)
        library.ipasir_assume(solver, b)
        assert library.ipasir_solve(solver) == 20
    assert len(calls) >= len(gadgets)
    library.ipasir_release(solver)


def test_an_eliminated_variable_can_be_named_again(library):
    solver = ctypes.c_void_p(library.ipasir_init())
    add(library, solver, [[-v, v + 1] for v in range(1, 50)])
    assert library.ipasir_solve(solver) == 10
    add(library, solver, [[10]])
    library.ipasir_assume(solver, -40)
    assert library.ipasir_solve(solver) == 20 and library.ipasir_failed(solver, -40)
    assert library.ipasir_solve(solver) == 10
    assert all(library.ipasir_val(solver, v) == v for v in range(10, 51))
    library.ipasir_release(solver)


def test_the_signature_names_the_release(library):
    library.ipasir_signature.restype = ctypes.c_char_p
    assert library.ipasir_signature() == f"adssec-{__version__}".encode()


OUT_OF_MEMORY = """
import ctypes, resource, sys
library = ctypes.CDLL(sys.argv[1])
library.ipasir_init.restype = ctypes.c_void_p
solver = ctypes.c_void_p(library.ipasir_init())
resource.setrlimit(resource.RLIMIT_AS, (2**28, 2**28))
for literal in (10**8, 0, 1, 0):
    library.ipasir_add(solver, literal)
print(library.ipasir_solve(solver))
library.ipasir_release(solver)
"""


def test_lack_of_memory_gives_no_answer_and_no_crash(library):
    command = [sys.executable, "-c", OUT_OF_MEMORY, library._name]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout == "0\n" and done.stderr.count("out of memory") == 1
