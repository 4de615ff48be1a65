"""The generators behind the datasets. Each takes a random source and its named sizes."""

import itertools
import random
from collections.abc import Callable, Iterator

from adssec.errors import AdssecError
from adssec.instances.circuits import Circuit, array_multiplier, tree_multiplier
from adssec.instances.draws import below, shuffled

Clauses = list[list[int]]


def uniform(rng: random.Random, *, variables: int, clauses: int, width: int) -> Clauses:
    """Uniform random k-SAT: distinct variables in each clause, with fair signs."""
    if width > variables:
        raise AdssecError("width must not exceed variables")
    literals = [sign * variable for variable in range(1, variables + 1) for sign in (1, -1)]
    # Large families spend their time in this loop, so it draws without a call in between.
    draw, count = rng.random, len(literals)
    formula = []
    for _ in range(clauses):
        clause: list[int] = []
        while len(clause) < width:
            literal = literals[int(draw() * count)]
            if literal not in clause and -literal not in clause:
                clause.append(literal)
        formula.append(clause)
    return formula


def miter(rng: random.Random, *, a_bits: int, b_bits: int) -> Clauses:
    """Can an array multiplier and a tree multiplier differ on some input? Always UNSAT."""
    circuit = Circuit()
    a = [circuit.wire() for _ in range(a_bits)]
    b = [circuit.wire() for _ in range(b_bits)]
    array = array_multiplier(circuit, *shuffled(rng, (a, b)))
    differences = list(map(circuit.xor, array, tree_multiplier(circuit, a, b, rng)))
    return [*circuit.clauses, differences]


def tseitin(rng: random.Random, *, vertices: int) -> Clauses:
    """Parity constraints on the edges of a random 4-regular graph. The total is odd: UNSAT."""
    if vertices < 5:
        raise AdssecError("vertices must be at least 5")
    edges = _two_disjoint_cycles(rng, vertices)
    incident: list[list[int]] = [[] for _ in range(vertices)]
    for variable, edge in enumerate(shuffled(rng, edges), start=1):
        for vertex in edge:
            incident[vertex].append(variable)
    charges = [below(rng, 2) for _ in range(vertices - 1)]
    charges.append(1 - sum(charges) % 2)
    return [
        [sign * variable for sign, variable in zip(signs, variables, strict=True)]
        for variables, charge in zip(incident, charges, strict=True)
        for signs in itertools.product((1, -1), repeat=4)
        if signs.count(-1) % 2 != charge
    ]


def _two_disjoint_cycles(rng: random.Random, vertices: int) -> list[tuple[int, int]]:
    while True:
        cycles = [shuffled(rng, range(vertices)) for _ in range(2)]
        edges = {
            (min(pair), max(pair))
            for cycle in cycles
            for pair in itertools.pairwise([*cycle, cycle[0]])
        }
        if len(edges) == 2 * vertices:
            return sorted(edges)


def exact_cover(rng: random.Random, *, items: int, sets: int, size: int) -> Clauses:
    """Do some of these random sets, of `size` items or one more, hold each item exactly once?"""
    if size >= items:
        raise AdssecError("size must be below items")
    holders: list[list[int]] = [[] for _ in range(items)]
    for variable in range(1, sets + 1):
        for item in shuffled(rng, range(items))[: size + below(rng, 2)]:
            holders[item].append(variable)
    fresh = itertools.count(sets + 1)
    return [*holders, *(clause for each in holders for clause in _at_most_one(each, fresh))]


def _at_most_one(variables: list[int], fresh: Iterator[int]) -> Iterator[list[int]]:
    """Sinz's sequential encoding: a fresh variable says that one so far is true."""
    earlier = None
    for variable, so_far in zip(variables, fresh, strict=False):
        yield [-variable, so_far]
        if earlier:
            yield from ([-earlier, so_far], [-earlier, -variable])
        earlier = so_far


GENERATORS: dict[str, Callable[..., Clauses]] = {
    "uniform": uniform,
    "miter": miter,
    "tseitin": tseitin,
    "exact-cover": exact_cover,
}
