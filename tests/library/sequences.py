"""Random calls over the library's whole interface, held against PySAT's CaDiCaL.

For a test, and for `benchmarks/fuzz_library.py`.
"""

import ctypes
import os
import random
import shutil
from array import array
from collections import Counter
from unittest import mock

from pysat.solvers import Solver

from adssec.engine.builtin import EngineVariant
from adssec.engine.library_build import training_library
from adssec.engine.meter import start_meter
from adssec.library.binding import loaded
from tests.heuristics.strategies import random_heuristic

LIMITS = (b"conflicts", b"decisions", b"propagations", b"ticks")


def random_library(seed, folder):
    rng = random.Random(seed)
    parts = {
        "keep_trail": ("all", "assumptions", "never")[seed % 3],
        "assumption_glue": rng.random() < 0.5,
        "simplify_after": rng.choice((0.0, 0.001, 0.02)),
        # So that even these short searches simplify, reduce and jump.
        "preprocess": True,
        "inprocess": seed % 4 > 0,
        "inprocess_effort": 10.0,
        "reduce_interval": 10,
        "longest_jump": rng.choice((1, 2, 100)),
    }
    return library_with(random_heuristic(seed).with_parts(parts), folder, replicate=seed % 2)


def library_with(heuristic, folder, replicate=0):
    """A copy of the training library that has loaded this heuristic."""
    plugin = EngineVariant(heuristic).plugin()
    start_meter(meter := folder / f"{heuristic.key}.meter", 2**62, replicate)
    library = loaded(str(shutil.copy(training_library(), meter.with_suffix(".so"))))
    with mock.patch.dict(os.environ, ADSSEC_HEURISTIC=str(plugin), ADSSEC_METER=str(meter)):
        library.ipasir_release(library.ipasir_init())
    return library


class Sequence:
    def __init__(self, library, seed):
        self.library, self.rng = library, random.Random(seed)
        self.solver, self.oracle = ctypes.c_void_p(library.ipasir_init()), Solver(name="cadical153")
        # Some have enough variables to pass from scanning to the heap.
        self.variables = self.rng.choice((6, 15, 30, 50, 70))
        self.stride = self.rng.choice((1, 1, 1, 9))
        self.clauses, self.assumed, self.seen = [], [], Counter()

    def run(self):
        steps = self.rng.randint(4, 20)
        for _ in range(steps):
            self.add(self.rng.choice((0, 1, 2, 10 * self.variables // steps + 1)))
            self.variables += self.rng.random() < 0.3
            self.assumed = self.assumed[: self.rng.randint(0, 8)] + self.literals(0, 3)
            for name in self.rng.choices(("phase", "unphase", "freeze", "melt", "", ""), k=2):
                if name:
                    getattr(self.library, f"adssec_{name}")(self.solver, *self.literals(1, 1))
            self.propagate() if self.rng.random() < 0.15 else self.solve()
        self.library.ipasir_release(self.solver)
        self.oracle.delete()
        return self.seen

    def literals(self, least, most):
        rng, count = self.rng, self.rng.randint(least, most)
        variables = rng.choices(range(1, self.variables + 1), k=count)
        return [rng.choice((1, -1)) * self.stride * variable for variable in variables]

    def add(self, count):
        sizes = self.rng.choices((1, 2, 3, 4, 6), (0.1, 6, 40, 12, 3), k=count)
        self.add_clauses([self.literals(size, size) for size in sizes])

    def add_clauses(self, clauses):
        self.clauses += clauses
        self.oracle.append_formula(clauses)
        numbers = array("i", [literal for clause in clauses for literal in (*clause, 0)])
        self.library.adssec_add(self.solver, *numbers.buffer_info())

    def listed(self, name):
        count = ctypes.c_size_t()
        return getattr(self.library, name)(self.solver, ctypes.byref(count))[: count.value]

    def has_model(self, assumed, clause):
        """Each literal of a temporary clause is tried in turn."""
        choices = [[]] if clause is None else [[literal] for literal in clause]
        return any(self.oracle.solve([*assumed, *choice]) for choice in choices)

    def solve(self):
        library, solver, rng, assumed = self.library, self.solver, self.rng, self.assumed
        clause = self.literals(0, 4) if rng.random() < 0.2 else None
        for literal in () if clause is None else (*clause, 0):
            library.adssec_constrain(solver, literal)
        if is_limited := rng.random() < 0.15:
            assert library.adssec_limit(solver, rng.choice(LIMITS), rng.randint(0, 4))
        for literal in assumed[:1]:
            library.ipasir_assume(solver, literal)
        rest = array("i", assumed[1:])
        answer = library.adssec_solve(solver, *rest.buffer_info())
        self.seen[answer] += 1
        if answer == 20:
            core = self.listed("adssec_core")
            assert set(core) == {x for x in assumed if library.ipasir_failed(solver, x)}
            assert not self.has_model(core, clause)
        elif answer == 10:
            assert self.has_model(assumed, clause)
            self.check_model([*self.clauses, *([x] for x in assumed), *[clause] * bool(clause)])
        else:
            assert is_limited

    def check_model(self, clauses):
        """It must outlast new clauses and propagation, though some of it is worked out late."""
        asked = self.literals(0, 3)
        values = [self.library.ipasir_val(self.solver, literal) for literal in asked]
        if self.rng.random() < 0.3:
            self.add_clauses([[-value for value in values]] if len(values) == 3 else [])
            self.propagate() if self.rng.random() < 0.5 else None
        if self.rng.random() < 0.8:
            model = set(self.listed("adssec_model"))
            assert all(model.intersection(clause) for clause in clauses)
            assert all(value in model or abs(value) > len(model) for value in values)

    def propagate(self):
        assumed = array("i", self.assumed)
        answer = self.library.adssec_propagate(self.solver, *assumed.buffer_info())
        implied = self.listed("adssec_implied")
        self.seen["propagations"] += 1
        for literal in self.rng.sample(implied, min(len(implied), 3)):
            assert not self.oracle.solve([*assumed, -literal])
        assert answer == 0 or not self.oracle.solve(self.assumed)


def check_sequences(heuristic, count, folder):
    """How often each kind of answer was checked."""
    library, seen = random_library(heuristic, folder), Counter()
    for seed in range(heuristic * count, (heuristic + 1) * count):
        try:
            seen += Sequence(library, seed).run()
        except AssertionError as error:
            raise AssertionError(f"heuristic {heuristic}, sequence {seed}") from error
    return seen
