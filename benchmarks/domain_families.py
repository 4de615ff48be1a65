"""Problems over finite domains, in several encodings. All but the last are satisfiable."""

import math
import random
from collections.abc import Callable
from itertools import combinations, product

from pysat.card import CardEnc, EncType

Clauses = list[list[int]]


def _domains(count: int, size: int, encoding: int) -> tuple[Clauses, Clauses]:
    """The variables of each domain's values, and the clauses that make exactly one true."""
    rows = [[size * domain + value + 1 for value in range(size)] for domain in range(count)]
    clauses, top = [], count * size
    for row in rows:
        encoded = CardEnc.atmost(row, 1, top_id=top, encoding=encoding)
        clauses += [row, *encoded.clauses]
        top = max(top, encoded.nv)
    return rows, clauses


def random_csp(rng: random.Random, count: int = 35) -> Clauses:
    """Model RB (Xu and Li 2000) at its threshold, with a hidden solution. Pairwise encoding."""
    size, tightness = round(count**0.8), 0.25
    rows, clauses = _domains(count, size, EncType.pairwise)
    hidden = {rng.choice(row) for row in rows}
    for _ in range(round(0.8 / -math.log(1 - tightness) * count * math.log(count))):
        pairs = [pair for pair in product(*rng.sample(rows, 2)) if not hidden.issuperset(pair)]
        clauses += [[-a, -b] for a, b in rng.sample(pairs, round(tightness * size * size))]
    return clauses


def colouring(rng: random.Random, nodes: int = 125, colours: int = 18) -> Clauses:
    """A random graph with half of all edges. Sequential counters."""
    rows, clauses = _domains(nodes, colours, EncType.seqcounter)
    for one, other in (pair for pair in combinations(rows, 2) if rng.random() < 0.5):
        clauses += [[-a, -b] for a, b in zip(one, other, strict=True)]
    return clauses


def supported_csp(rng: random.Random, count: int = 32) -> Clauses:
    """Model RB again, but a value needs a partner that it allows. Binary codes."""
    size, tightness = round(count**0.8), 0.25
    rows, clauses = _domains(count, size, EncType.bitwise)
    hidden = {rng.choice(row) for row in rows}
    for _ in range(round(0.8 / -math.log(1 - tightness) * count * math.log(count))):
        one, other = rng.sample(rows, 2)
        pairs = [pair for pair in product(one, other) if not hidden.issuperset(pair)]
        banned = set(rng.sample(pairs, round(tightness * size * size)))
        clauses += [[-a, *(b for b in other if (a, b) not in banned)] for a in one]
    return clauses


def overfull_timetable(rng: random.Random, exams: int = 120, slots: int = 10) -> Clauses:
    """Exams clash at random, and a hidden group of them outnumbers the slots. Each is barred from
    one slot, so slots are not interchangeable. Ladder encoding."""
    rows, clauses = _domains(exams, slots, EncType.ladder)
    crowd = rng.sample(rows, slots + 1)
    for one, other in combinations(rows, 2):
        if rng.random() < 0.25 or (one in crowd and other in crowd):
            clauses += [[-a, -b] for a, b in zip(one, other, strict=True)]
    return clauses + [[-rng.choice(row)] for row in rows]


FAMILIES: dict[str, Callable[[random.Random], Clauses]] = {
    "random-csp": random_csp,
    "dense-colouring": colouring,
    "supported-csp": supported_csp,
    "overfull-timetable": overfull_timetable,
}
