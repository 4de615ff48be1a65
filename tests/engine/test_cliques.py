"""Counting within a clique of domains."""

import itertools
import random

import pytest

from tests.engine.development import solve
from tests.engine.formulas import colouring, pigeons, scrambled

NODES, COLOURS = 80, 12


def with_clique(size, seed):
    """A random graph, in which each node is barred from one colour."""
    rng = random.Random(seed)
    edges = {pair for pair in itertools.combinations(range(NODES), 2) if rng.random() < 0.3}
    edges |= set(itertools.combinations(sorted(rng.sample(range(NODES), size)), 2))
    barred = [[-(node * COLOURS + rng.randint(1, COLOURS))] for node in range(NODES)]
    return scrambled(colouring(NODES, sorted(edges), COLOURS) + barred, seed)


@pytest.mark.parametrize("seed", range(3))
def test_a_hidden_clique_with_too_few_colours_is_refuted_with_no_search(tmp_path, seed):
    run = solve(with_clique(COLOURS + 1, seed), tmp_path, False, cliques=True)
    assert (run.answer, run.counts["conflicts"], run.counts["cliques.refutations"]) == (
        "unsat",
        0,
        1,
    )


def test_a_clique_with_just_enough_colours_is_coloured(tmp_path):
    assert (
        solve(with_clique(COLOURS, 1), tmp_path, False, cliques=True, lucky=False).answer == "sat"
    )


def test_a_pair_that_may_share_one_value_saves_the_clique(tmp_path):
    *clauses, last = pigeons(6, 5)
    # Written twice, one exclusion must not stand in for another.
    run = solve(clauses + clauses, tmp_path, False, cliques=True, lucky=False)
    assert len(last) == 2 and run.answer == "sat" and run.counts["cliques.found"]


def test_it_stays_off_with_a_proof(tmp_path):
    run = solve(pigeons(6, 5), tmp_path, True, cliques=True)
    assert run.answer == "unsat" and "cliques.found" not in run.counts
