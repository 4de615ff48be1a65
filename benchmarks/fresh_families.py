"""Three structured families on which neither the engine nor the search was developed.

The sizes were set by CaDiCaL's times on other draws: some tenths of a second to a few seconds.
"""

import math
import random
from collections.abc import Callable
from itertools import combinations, count, product
from pathlib import Path

from common import write_formula

from adssec.instances.circuits import Circuit, array_multiplier
from adssec.instances.draws import below, shuffled

Clauses = list[list[int]]

FILES, TRAINING = 50, 30


def synthesis(rng: random.Random, inputs: int = 4, gates: int = 5) -> Clauses:
    """Do so many gates of two inputs compute a random function? (Kojevnikov, Kulikov and
    Yaroslavtsev 2009.) Every gate maps zeros to zero, so the first row needs no variables."""
    fresh, rows = count(1), range(1, 2**inputs)
    true = next(fresh)
    values = [{row: true if row >> k & 1 else -true for row in rows} for k in range(inputs)]
    clauses = [[true]]
    uses: list[list[int]] = [[] for _ in range(inputs + gates)]
    for _ in range(gates):
        own = {row: next(fresh) for row in rows}
        table = {(0, 0): -true, (0, 1): next(fresh), (1, 0): next(fresh), (1, 1): next(fresh)}
        wirings = {pair: next(fresh) for pair in combinations(range(len(values)), 2)}
        clauses.append(list(wirings.values()))
        for (left, right), wired in wirings.items():
            uses[left].append(wired)
            uses[right].append(wired)
            for row, ((a, b), entry) in product(rows, table.items()):
                differs = [(1 - 2 * a) * values[left][row], (1 - 2 * b) * values[right][row]]
                clauses += [[-wired, *differs, s * own[row], -s * entry] for s in (1, -1)]
        values.append(own)
    clauses += uses[inputs:-1]
    return clauses + [[values[-1][row] * (1 - 2 * below(rng, 2))] for row in rows]


def hamilton(rng: random.Random, nodes: int = 46) -> Clauses:
    """A Hamiltonian cycle in a random graph: a hidden one, and a chord at nearly every node. A
    variable puts a node at a place in the cycle."""
    cycle, ends = shuffled(rng, range(nodes)), shuffled(rng, range(nodes))
    edges = [*zip(cycle, [*cycle[1:], cycle[0]], strict=True)]
    edges += zip(ends[::2], ends[1::2], strict=True)
    at = [[node * nodes + place + 1 for place in range(nodes)] for node in range(nodes)]
    lines = [*at, *map(list, zip(*at, strict=True))]
    clauses = [[at[0][0]], *lines, *([-a, -b] for line in lines for a, b in combinations(line, 2))]
    for node, place in product(range(nodes), repeat=2):
        near = sorted({a + b - node for a, b in edges if node in (a, b)})
        clauses.append([-at[node][place], *(at[other][(place + 1) % nodes] for other in near)])
    return clauses


def factoring(rng: random.Random, bits: int = 17) -> Clauses:
    """Two factors of so many bits, for a product of two primes or, as often, for a prime."""

    def prime(length: int) -> int:
        least = 1 << (length - 1)
        start = least + below(rng, least) | 1
        return next(n for n in count(start, 2) if all(n % d for d in range(3, math.isqrt(n) + 1)))

    number = prime(bits) * prime(bits) if below(rng, 2) else prime(2 * bits - 1)
    circuit = Circuit()
    a, b = ([circuit.wire() for _ in range(bits)] for _ in "ab")
    wires = array_multiplier(circuit, a, b)
    return circuit.clauses + [[w if number >> k & 1 else -w] for k, w in enumerate(wires)]


FAMILIES: dict[str, Callable[[random.Random], Clauses]] = {
    "synthesis": synthesis,
    "hamilton": hamilton,
    "factoring": factoring,
}


def files_of(name: str, folder: Path) -> list[Path]:
    """The first `TRAINING` of them are for the search."""
    paths = [folder / name / f"{name}{number:02}.cnf" for number in range(FILES)]
    for path in paths:
        if not path.exists():
            write_formula(path, FAMILIES[name](random.Random(path.name)))
    return paths
