"""Arithmetic circuits as clauses, by Tseitin's encoding. A number is a list of bits, low first."""

import random
from collections.abc import Iterator

from adssec.instances.draws import below

Bits = list[int]


class Circuit:
    """Wires are DIMACS literals. Constants are propagated and equal gates are shared."""

    TRUE = 1
    FALSE = -1

    def __init__(self) -> None:
        self.variables = 1
        self.clauses = [[self.TRUE]]
        self._gates: dict[tuple[str, int, int], int] = {}

    def wire(self) -> int:
        self.variables += 1
        return self.variables

    def and_(self, a: int, b: int) -> int:
        if self.FALSE in (a, b) or a == -b:
            return self.FALSE
        if self.TRUE in (a, b) or a == b:
            return b if a == self.TRUE else a
        if (key := ("and", min(a, b), max(a, b))) not in self._gates:
            out = self._gates[key] = self.wire()
            self.clauses += [[-out, a], [-out, b], [out, -a, -b]]
        return self._gates[key]

    def or_(self, a: int, b: int) -> int:
        return -self.and_(-a, -b)

    def xor(self, a: int, b: int) -> int:
        sign = 1 if a * b > 0 else -1
        a, b = sorted((abs(a), abs(b)))
        if a == b:
            return sign * self.FALSE
        if a == self.TRUE:
            return sign * -b
        if (key := ("xor", a, b)) not in self._gates:
            out = self._gates[key] = self.wire()
            self.clauses += [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
        return sign * self._gates[key]

    def full_adder(self, a: int, b: int, c: int) -> tuple[int, int]:
        """The sum and the carry."""
        half = self.xor(a, b)
        return self.xor(half, c), self.or_(self.and_(a, b), self.and_(half, c))


def ripple_adder(circuit: Circuit, a: Bits, b: Bits) -> Bits:
    total, carry = [], circuit.FALSE
    for x, y in zip(a, b, strict=True):
        bit, carry = circuit.full_adder(x, y, carry)
        total.append(bit)
    return total


def kogge_stone_adder(circuit: Circuit, a: Bits, b: Bits) -> Bits:
    halves = [circuit.xor(x, y) for x, y in zip(a, b, strict=True)]
    generates = [circuit.and_(x, y) for x, y in zip(a, b, strict=True)]
    propagates = list(halves)
    reach = 1
    while reach < len(a):
        for place in reversed(range(reach, len(a) - 1)):
            passed_on = circuit.and_(propagates[place], generates[place - reach])
            generates[place] = circuit.or_(generates[place], passed_on)
            propagates[place] = circuit.and_(propagates[place], propagates[place - reach])
        reach *= 2
    return list(map(circuit.xor, halves, [circuit.FALSE, *generates]))


def _partial_products(circuit: Circuit, a: Bits, b: Bits) -> Iterator[Bits]:
    for shift, y in enumerate(b):
        row = [circuit.and_(x, y) for x in a]
        yield [circuit.FALSE] * shift + row + [circuit.FALSE] * (len(b) - shift)


def array_multiplier(circuit: Circuit, a: Bits, b: Bits) -> Bits:
    total = [circuit.FALSE] * (len(a) + len(b))
    for row in _partial_products(circuit, a, b):
        total = ripple_adder(circuit, total, row)
    return total


def tree_multiplier(circuit: Circuit, a: Bits, b: Bits, rng: random.Random) -> Bits:
    """Randomly wired full adders compress each column to two bits, which a fast adder sums."""
    first: Bits = []
    second: Bits = []
    carries: Bits = []
    for products in zip(*_partial_products(circuit, a, b), strict=True):
        column = [bit for bit in products if bit != circuit.FALSE] + carries
        carries = []
        while len(column) > 2:
            bit, carry = circuit.full_adder(*(column.pop(below(rng, len(column))) for _ in "abc"))
            column.append(bit)
            carries.append(carry)
        column += [circuit.FALSE] * 2
        first.append(column[0])
        second.append(column[1])
    return kogge_stone_adder(circuit, first, second)
