import itertools
import random

import pytest
from pysat.solvers import Solver

from adssec.instances.circuits import Circuit, array_multiplier, tree_multiplier
from adssec.instances.generators import exact_cover, miter, tseitin, uniform
from tests.support import is_satisfiable


def test_uniform_clauses_have_distinct_variables_and_every_literal():
    clauses = uniform(random.Random(1), variables=6, clauses=200, width=5)
    assert [len(set(map(abs, clause))) for clause in clauses] == [5] * 200
    assert set(itertools.chain(*clauses)) == set(range(-6, 7)) - {0}


def test_both_multipliers_multiply():
    circuit = Circuit()
    a, b = [circuit.wire() for _ in range(4)], [circuit.wire() for _ in range(3)]
    products = array_multiplier(circuit, a, b), tree_multiplier(circuit, a, b, random.Random(1))
    with Solver(bootstrap_with=circuit.clauses) as solver:
        for x, y in itertools.product(range(16), range(8)):
            inputs = [wire if (x | y << 4) >> k & 1 else -wire for k, wire in enumerate(a + b)]
            assert solver.solve(inputs)
            true = set(solver.get_model())
            for bits in products:
                assert sum(2**k for k, bit in enumerate(bits) if bit in true) == x * y


@pytest.mark.parametrize("seed", range(3))
def test_unsatisfiable_by_the_last_constraint_alone(seed):
    clauses = miter(random.Random(seed), a_bits=4, b_bits=3)
    assert not is_satisfiable(clauses) and is_satisfiable(clauses[:-1])
    clauses = tseitin(random.Random(seed), vertices=8)
    assert not is_satisfiable(clauses) and is_satisfiable(clauses[:-8])


def test_the_models_of_an_exact_cover_are_the_partitions():
    partitions = 0
    for seed in range(10):
        clauses = exact_cover(random.Random(seed), items=7, sets=10, size=2)
        with Solver(bootstrap_with=clauses) as solver:
            for signs in itertools.product((1, -1), repeat=10):
                chosen = [sign * number for number, sign in enumerate(signs, start=1)]
                fits = all(len(set(holders) & set(chosen)) == 1 for holders in clauses[:7])
                assert solver.solve(chosen) == fits
                partitions += fits
    assert partitions > 0
