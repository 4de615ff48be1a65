"""Bounded model checking: a circuit in binary AIGER 1.9, unrolled into clauses."""

from pathlib import Path
from typing import IO

from adssec.instances.circuits import Circuit
from adssec.instances.packing import unpacked


def _delta(file: IO[bytes]) -> int:
    value = shift = 0
    while True:
        (byte,) = file.read(1)
        value |= (byte & 127) << shift
        if byte < 128:
            return value
        shift += 7


class Design:
    def __init__(self, path: Path) -> None:
        with path.open("rb") as packed:
            file = unpacked(packed)
            header = [*map(int, file.readline().split()[1:]), 0, 0]
            _, inputs, latches, outputs, gates, bads, constraints = header[:7]
            # By variable: its next state and its first. One that starts as itself is free.
            self.latches = {
                inputs + 1 + place: [*map(int, file.readline().split()), 0][:2]
                for place in range(latches)
            }
            named = [int(file.readline()) for _ in range(outputs + bads + constraints)]
            self.bad, self.constraints = named[outputs if bads else 0], named[outputs + bads :]
            self.gates: dict[int, tuple[int, int]] = {}
            for variable in range(inputs + latches + 1, inputs + latches + gates + 1):
                left = 2 * variable - _delta(file)
                self.gates[variable] = left, left - _delta(file)

    def _reads(self, variable: int, step: int) -> list[tuple[int, int]]:
        """Literals, each with its step."""
        if variable in self.gates:
            return [(literal, step) for literal in self.gates[variable]]
        if variable not in self.latches:
            return []
        following, first = self.latches[variable]
        return [(following, step - 1)] if step else [(first, 0)] * (first < 2)

    def unrolled(self, bound: int) -> list[list[int]]:
        """Satisfiable if a bad state is reached in exactly so many steps. Only the cone of
        influence is encoded."""
        circuit = Circuit()
        wires = {(0, step): Circuit.FALSE for step in range(bound + 1)}

        def wire(literal: int, step: int) -> int:
            return wires[literal // 2, step] * (-1 if literal % 2 else 1)

        goals = [(each, step) for step in range(bound + 1) for each in self.constraints]
        goals.append((self.bad, bound))
        pending = [(literal // 2, step) for literal, step in reversed(goals)]
        while pending:
            reads = self._reads(*(node := pending[-1]))
            if missing := [
                (lit // 2, step) for lit, step in reads if (lit // 2, step) not in wires
            ]:
                pending += missing
            elif pending.pop() not in wires:
                given = [wire(*each) for each in reads] or [circuit.wire()]
                wires[node] = circuit.and_(given[0], given[-1])
        return circuit.clauses + [[wire(*goal)] for goal in goals]
