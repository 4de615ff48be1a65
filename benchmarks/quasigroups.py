"""Quasigroup completion: fill the holes of a Latin square, so that no line has a symbol twice."""

import random
from collections import defaultdict
from itertools import combinations, product

import numpy as np
from scipy.optimize import linear_sum_assignment

from adssec.instances.draws import shuffled


def latin_square(rng: random.Random, order: int) -> list[list[int]]:
    """Each row is a random matching of columns to symbols that they lack. One always exists."""
    square, taken = [], np.zeros((order, order))
    for _ in range(order):
        costs = np.array([rng.random() for _ in range(order * order)]).reshape(order, order)
        columns, symbols = linear_sum_assignment(costs + taken)
        taken[columns, symbols] = np.inf
        square.append(symbols.tolist())
    return square


def completion(rng: random.Random, order: int, holes: int) -> list[list[int]]:
    """Always satisfiable, since the holes are punched into a full square.

    A variable puts a symbol into a hole, if both of its lines lack that symbol. Each hole takes
    exactly one symbol, and each line takes each missing symbol exactly once.
    """
    square = latin_square(rng, order)
    cells = sorted(shuffled(rng, product(range(order), repeat=2))[:holes])
    rows, columns = defaultdict(set), defaultdict(set)
    for row, column in cells:
        rows[row].add(square[row][column])
        columns[column].add(square[row][column])
    moves = [(r, c, symbol) for r, c in cells for symbol in sorted(rows[r] & columns[c])]
    choices = defaultdict(list)
    for variable, (row, column, symbol) in enumerate(moves, start=1):
        for choice in (("hole", row, column), ("row", row, symbol), ("column", column, symbol)):
            choices[choice].append(variable)
    apart = [[-a, -b] for choice in choices.values() for a, b in combinations(choice, 2)]
    return [*choices.values(), *apart]
