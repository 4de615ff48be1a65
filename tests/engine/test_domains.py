"""Finding finite domains, and the local search over them."""

import itertools
import random

import pytest
from pysat.card import CardEnc, EncType

from tests.engine.development import solve
from tests.engine.formulas import pigeons, scrambled

DOMAINS = {"local_search": "domains", "eliminate": False, "lucky": False, "sweep": False}
NODES, COLOURS = 90, 12


def dense_colouring(encoding):
    rng = random.Random(1)
    rows = [[node * COLOURS + k + 1 for k in range(COLOURS)] for node in range(NODES)]
    clauses, top = list(rows), NODES * COLOURS
    for row in rows if encoding else ():
        encoded = CardEnc.atmost(row, 1, top_id=top, encoding=getattr(EncType, encoding))
        clauses, top = clauses + encoded.clauses, max(top, encoded.nv)
    for one, other in itertools.combinations(rows, 2):
        if rng.random() < 0.38:
            clauses += [[-a, -b] for a, b in zip(one, other, strict=True)]
    return scrambled(clauses)


@pytest.mark.parametrize("encoding", [None, "pairwise", "seqcounter", "ladder", "bitwise"])
def test_each_encoding_gives_the_same_domains_and_a_model(tmp_path, encoding):
    run = solve(dense_colouring(encoding), tmp_path, **DOMAINS)
    assert run.counts["domains.found"] == NODES
    assert (run.answer, run.counts["local_search.domain_models"]) == ("sat", 1)


def test_cdcl_still_refutes_with_a_proof(tmp_path):
    run = solve(scrambled(pigeons(7, 6)), tmp_path, proof=True, **DOMAINS)
    assert (run.answer, run.counts["domains.found"]) == ("unsat", 7)
