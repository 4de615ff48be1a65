"""Symmetry, XORs and counting, through the preprocessor's driver."""

import itertools
import random

import pytest
from pysat.card import CardEnc, EncType
from pysat.solvers import Solver

from tests.engine.formulas import colouring, pigeons, scrambled, xor_clauses
from tests.engine.preprocessor import NOTHING
from tests.support import random_clauses


def is_model(model, clauses):
    return model is not None and all(any((abs(x) in model) == (x > 0) for x in c) for c in clauses)


def count_models(clauses, variables):
    count = 0
    with Solver(name="minisat22", bootstrap_with=clauses) as oracle:
        while oracle.solve():
            count += 1
            oracle.add_clause([-x for x in oracle.get_model() if abs(x) in variables])
    return count


@pytest.mark.parametrize("gene", ["symmetry", "cardinality"])
def test_pigeons_need_no_search(preprocess, gene):
    too_many, enough = scrambled(pigeons(21, 20)), scrambled(pigeons(9, 9))
    assert not preprocess(too_many, solve=False).unsatisfiable
    assert preprocess(too_many, solve=False, **{gene: 1}).unsatisfiable
    assert is_model(preprocess(enough, **{gene: 1}).model, enough)


@pytest.mark.parametrize("seed", range(4))
def test_one_colouring_is_left_of_each_set_that_differs_in_the_colours_names(preprocess, seed):
    # The smallest tree with no symmetry of its own, which only fixes two colours.
    edges = [(0, 1), (0, 2), (2, 3), (0, 4), (4, 5), (5, 6)]
    clauses = scrambled(colouring(7, edges, 6), seed)
    result = preprocess(clauses, symmetry=1, **NOTHING)
    # A tree on n nodes has as many partitions into k independent sets as n - 1 items have into
    # k - 1 sets. Up to k = 6 that is the sixth Bell number less one.
    assert count_models(result.clauses, set(range(1, 43)) & result.variables) == 202
    assert is_model(result.model, clauses)


def test_a_formula_with_no_symmetry_costs_little_and_stays_as_it_is(preprocess):
    clauses = random_clauses(3, variables=2000, ratio=4)
    plain, tried = (preprocess(clauses, solve=False, symmetry=on, **NOTHING) for on in (0, 1))
    assert tried.clauses == plain.clauses
    assert tried.ticks - plain.ticks < 150 * 3 * len(clauses)


def solvable(equations):
    """Gaussian elimination on integers, whose lowest bit is the parity."""
    basis = {}
    for variables, parity in equations:
        row = sum(1 << x for x in variables) | parity
        while row.bit_length() in basis:
            row ^= basis[row.bit_length()]
        if row:
            basis[row.bit_length()] = row
    return 1 not in basis


@pytest.mark.parametrize(("width", "ratio"), [(3, 0.918), (4, 0.977)])
def test_large_systems_of_xors_need_no_search(preprocess, width, ratio):
    answers = set()
    for seed in range(8):
        rng = random.Random(seed)
        rows = round(1200 * (ratio + 0.01 * (seed - 3.5)))
        equations = [(rng.sample(range(1, 1201), width), rng.randrange(2)) for _ in range(rows)]
        clauses = scrambled([clause for each in equations for clause in xor_clauses(*each)])
        result = preprocess(clauses, solve=False, xors=1, **NOTHING)
        assert result.clauses == [] and result.unsatisfiable != solvable(equations)
        assert result.unsatisfiable or is_model(preprocess(clauses, xors=1).model, clauses)
        answers.add(result.unsatisfiable)
    assert answers == {False, True}


def test_xors_imply_units_and_equivalences_among_variables_that_stay(preprocess):
    equations = [([1, 2, 3], 0), ([1, 2, 4], 1), ([5, 6, 7], 0), ([5, 6, 7, 8], 1)]
    clauses = [clause for each in equations for clause in xor_clauses(*each)]
    clauses += [[1, 3, 5, -8], [2, 4, 6, 7]]
    result = preprocess(clauses, xors=1, **NOTHING)
    assert result.variables in ({1, 2, 3, 5, 6, 7}, {1, 2, 4, 5, 6, 7})
    assert count_models(result.clauses, result.variables) == count_models(clauses, range(9))
    assert is_model(result.model, clauses)


@pytest.mark.parametrize("encoding", ["pairwise", "seqcounter", "bitwise"])
@pytest.mark.parametrize("holes", [29, 30])
def test_counting_sees_through_encodings_of_at_most_one(preprocess, encoding, holes):
    rows = [[pigeon * holes + k + 1 for k in range(holes)] for pigeon in range(30)]
    clauses, top = list(rows), 30 * holes
    for hole in zip(*rows, strict=True):
        encoded = CardEnc.atmost(list(hole), top_id=top, encoding=getattr(EncType, encoding))
        clauses, top = clauses + encoded.clauses, max(top, encoded.nv)
    result = preprocess(scrambled(clauses), solve=False, cardinality=1, **NOTHING)
    assert result.unsatisfiable == (holes < 30)


@pytest.mark.parametrize("holes", [14, 15])
def test_counting_knows_holes_for_two(preprocess, holes):
    choices = [[(pigeon + k) % holes for k in range(4)] for pigeon in range(30)]
    clauses = [[4 * pigeon + k + 1 for k in range(4)] for pigeon in range(30)]
    for hole in range(holes):
        inside = [-4 * p - row.index(hole) - 1 for p, row in enumerate(choices) if hole in row]
        clauses += map(list, itertools.combinations(inside, 3))
    result = preprocess(scrambled(clauses), solve=False, cardinality=1, **NOTHING)
    assert result.unsatisfiable == (holes < 15)
