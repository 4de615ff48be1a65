"""Finding a circuit's inputs, and trying all their values."""

import itertools
import random

import pytest
from pysat.solvers import Solver

from tests.engine.development import solve
from tests.engine.formulas import scrambled, xor_clauses
from tests.support import random_clauses


def cell(output, inputs, rng):
    """A balanced function, as its full table."""
    rows = list(itertools.product((1, -1), repeat=len(inputs)))
    values = rng.sample([output, -output] * (len(rows) // 2), len(rows))
    return [[*map(int.__mul__, row, inputs), x] for row, x in zip(rows, values, strict=True)]


def circuit(inputs, seed, gates=120, outputs=None):
    """Mapped cells, wide ANDs and XORs. About half of these have a model."""
    rng, clauses = random.Random(seed), []
    top = inputs + gates
    for output in range(inputs + 1, top + 1):
        read = rng.sample(range(max(1, output - 30), output), rng.randint(2, 4))
        if output % 3 == 0:
            clauses += cell(output, read, rng)
        elif output % 7 == 0:
            clauses += [[output, *(-x for x in read)], *([-output, x] for x in read)]
        else:
            clauses += xor_clauses([output, *read[:3]], rng.randrange(2))
    for _ in range(outputs or inputs):
        clauses += xor_clauses([top + 1, *rng.sample(range(inputs + 1, inputs + gates + 1), 3)], 0)
        clauses.append([rng.choice((top + 1, -top - 1))])
        top += 1
    return clauses


def enumerated(clauses, folder, proof=False, **options):
    return solve(clauses, folder, proof, enumerate=True, lucky=False, **options)


@pytest.mark.parametrize(("inputs", "proof"), [(9, True), (18, False)])
def test_a_scrambled_circuit_needs_no_search(tmp_path, inputs, proof):
    answers = set()
    for seed in range(10):
        clauses = scrambled(circuit(inputs, seed, outputs=inputs - seed % 2 * 5), seed)
        run = enumerated(clauses, tmp_path, proof)
        assert run.counts["conflicts"] == run.counts["decisions"] == 0
        assert run.counts["enumerate.inputs"] <= inputs + 2
        with Solver(name="cadical195", bootstrap_with=clauses) as oracle:
            assert oracle.solve() == (run.answer == "sat")
        answers.add(run.answer)
    assert answers == {"sat", "unsat"}


def test_gates_of_which_one_direction_is_written_are_no_inputs(tmp_path):
    # One of 64 cubes must hold, and the unwanted inputs are forbidden by long clauses.
    rng = random.Random(1)
    cubes = [[rng.choice((x, -x)) for x in rng.sample(range(1, 9), 3)] for _ in range(64)]
    clauses = [[-gate, x] for gate, cube in enumerate(cubes, 9) for x in cube]
    clauses += [list(range(9, 73)), *random_clauses(2, variables=8, ratio=2)]
    run = enumerated(scrambled(clauses), tmp_path, proof=True)
    assert run.counts["enumerate.inputs"] <= 8 and run.counts["decisions"] == 0


def test_it_gives_way_where_trying_would_cost_too_much(tmp_path):
    clauses = circuit(24, 1, outputs=4)
    run = enumerated(clauses, tmp_path, enumerate_effort=0.1)
    assert run.counts["enumerate.circuits"] == 1 and "enumerate.models" not in run.counts
    assert run.answer == "sat"


def test_a_refutation_whose_proof_would_be_huge_is_left_to_the_search(tmp_path):
    clauses = random_clauses(1, variables=23, ratio=14, width=4)
    assert enumerated(clauses, tmp_path).counts["enumerate.refutations"] == 1
    run = enumerated(clauses, tmp_path, proof=True)
    assert run.counts["enumerate.inputs"] > 20 and run.answer == "unsat"
    assert run.proof_lines < 100_000


def test_a_formula_that_is_no_circuit_is_searched_as_before(tmp_path):
    clauses = random_clauses(3, variables=400, ratio=3.8)
    plain, tried = solve(clauses, tmp_path, lucky=False), enumerated(clauses, tmp_path)
    assert "enumerate.circuits" not in tried.counts and tried.answer == plain.answer
    assert tried.counts["preprocess.ticks"] - plain.counts["preprocess.ticks"] < 3_000_000
