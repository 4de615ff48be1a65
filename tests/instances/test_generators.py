import itertools
import random

import pytest
from pysat.solvers import Solver

from adssec.instances.circuits import Circuit, array_multiplier, tree_multiplier
from adssec.instances.generators import hamilton, miter, tseitin, uniform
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


@pytest.mark.parametrize("nodes", [3, 7, 10])
def test_a_model_of_hamilton_puts_each_node_at_a_place_of_its_own(nodes):
    with Solver(bootstrap_with=hamilton(random.Random(nodes), nodes=nodes)) as solver:
        assert solver.solve()
        true = [divmod(literal - 1, nodes) for literal in solver.get_model() if literal > 0]
    assert [sorted(each) for each in zip(*true, strict=True)] == [list(range(nodes))] * 2
