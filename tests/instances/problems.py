"""Small families whose siblings are known."""

import random

from adssec.instances.circuits import Circuit
from tests.support import random_clauses


def unrolled(seed, bound):
    """A random sequential circuit. Its inputs come first, so the bound shifts every gate."""
    rng, circuit, width = random.Random(seed), Circuit(), 12
    gates = [(rng.choice("ax"), *rng.sample(range(width + n), 2)) for n in range(30)]
    inputs = [circuit.wire() for _ in range(bound)]
    state = [circuit.wire() for _ in range(width - 1)]
    for given in inputs:
        wires = [given, *state]
        for kind, a, b in gates:
            wires.append((circuit.and_ if kind == "a" else circuit.xor)(wires[a], -wires[b]))
        state = wires[1 - width :]
    return [*circuit.clauses, state]


def keyed(seed):
    """One large encoding, and a key in a few unit clauses."""
    rng = random.Random(seed)
    return [*random_clauses(0, 900), *([rng.choice((v, -v))] for v in range(1, 17))]


def with_clues(seed):
    """As in Sudoku, no clue contradicts another puzzle's."""
    return [*random_clauses(0, 900), *([v] for v in random.Random(seed).sample(range(1, 900), 12))]


def with_own_edges(seed):
    return [*random_clauses(0, 200), *random_clauses(seed + 1, 200, 0.5, width=2)]
