"""What the genes do when a proof is asked for."""

import itertools
import random

import pytest

from tests.engine.development import solve
from tests.engine.formulas import colouring, pigeons, scrambled, xor_clauses

NOTICE = "{} leaves out the steps that cannot write a DRAT proof"


def tseitin(vertices, seed):
    """On a ring with random chords, and with one odd charge."""
    order = random.Random(seed).sample(range(vertices), vertices)
    edges = [(v, (v + 1) % vertices) for v in range(vertices)]
    edges += [(order[k - 1], order[k]) for k in range(vertices)]
    around = ([n for n, edge in enumerate(edges, 1) if v in edge] for v in range(vertices))
    return [c for v, each in enumerate(around) for c in xor_clauses(each, v == 0)]


def test_counting_stays_off(tmp_path):
    plain, proved = (
        solve(pigeons(6, 5), tmp_path, proof, cardinality=True) for proof in (False, True)
    )
    assert plain.answer == proved.answer == "unsat"
    assert "cardinality.refutations" in plain.counts
    assert NOTICE.format("cardinality") not in plain.output
    assert "cardinality.found" not in proved.counts
    assert proved.output.count(NOTICE.format("cardinality")) == 1


@pytest.mark.parametrize("seed", range(3))
def test_contradictory_xors_are_refuted_with_a_short_proof_and_no_search(tmp_path, seed):
    run = solve(scrambled(tseitin(60, seed), seed), tmp_path, proof=True, xors=True)
    assert (run.answer, run.counts["conflicts"], run.counts["xors.proofs"]) == ("unsat", 0, 1)
    assert run.proof_lines < 60_000


def test_xors_that_have_a_solution_keep_it(tmp_path):
    clauses = [*tseitin(30, 1)[8:], [1, 2, -3], [-1, 4, 5]]
    assert solve(clauses, tmp_path, proof=True, xors=True, lucky=False).answer == "sat"


@pytest.mark.parametrize("seed", range(3))
def test_interchangeable_holes_are_fixed_with_a_proof_and_no_search(tmp_path, seed):
    run = solve(scrambled(pigeons(13, 12), seed), tmp_path, proof=True, symmetry=True)
    assert (run.answer, run.counts["conflicts"]) == ("unsat", 0)


def test_the_search_goes_on_with_the_renamed_colours(tmp_path):
    answers = set()
    for seed in range(10):
        rng = random.Random(seed)
        edges = [pair for pair in itertools.combinations(range(30), 2) if rng.random() < 0.33]
        clauses = scrambled(colouring(30, edges, 5), seed)
        run = solve(clauses, tmp_path, proof=True, symmetry=True, lucky=False)
        assert run.counts["symmetry.proved_units"] >= 3
        answers.add((run.answer, run.counts["conflicts"] > 0))
    assert answers >= {("sat", True), ("unsat", True)}
