"""Formulas with a structure that a gene can use."""

import itertools
import random


def scrambled(clauses, seed=1):
    rng = random.Random(seed)
    top = max(abs(literal) for clause in clauses for literal in clause)
    names = [0, *(rng.choice((v, -v)) for v in rng.sample(range(1, top + 1), top))]
    renamed = [[names[x] if x > 0 else -names[-x] for x in rng.sample(c, len(c))] for c in clauses]
    return rng.sample(renamed, len(renamed))


def colouring(nodes, edges, colours):
    rows = [[node * colours + k + 1 for k in range(colours)] for node in range(nodes)]
    pairs = [pair for row in rows for pair in itertools.combinations(row, 2)]
    pairs += [pair for a, b in edges for pair in zip(rows[a], rows[b], strict=True)]
    return rows + [[-x, -y] for x, y in pairs]


def pigeons(count, holes):
    return colouring(count, itertools.combinations(range(count), 2), holes)


def xor_clauses(variables, parity):
    signs = itertools.product((1, -1), repeat=len(variables))
    return [
        [sign * x for sign, x in zip(each, variables, strict=True)]
        for each in signs
        if each.count(-1) % 2 != parity
    ]
