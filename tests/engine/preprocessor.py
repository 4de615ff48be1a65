"""Talking to the preprocessor's driver."""

import itertools
from dataclasses import dataclass

from pysat.solvers import Solver

# In the order in which the driver reads them.
DEFAULTS = {
    "subsume": 1,
    "eliminate": 1,
    "growth": 0,
    "gates": 1,
    "resolvent_size": 20,
    "effort": 400,
    "substitute": 0,
    "sweep": 0,
    "factor": 0,
    "lucky": 0,
    "symmetry": 0,
    "xors": 0,
    "cardinality": 0,
}


NOTHING = {"subsume": 0, "eliminate": 0}


@dataclass
class Result:
    unsatisfiable: bool
    ticks: int
    # In the input's numbers.
    clauses: list
    proof: str
    # The true variables of the extended model; None if `clauses` have no model.
    model: set | None

    @property
    def variables(self):
        return {abs(literal) for clause in self.clauses for literal in clause}


class Driver:
    def __init__(self, process, proof):
        self.process = process
        self.proof = proof

    def send(self, *numbers):
        print(*numbers, file=self.process.stdin, flush=True)

    def receive(self):
        line = self.process.stdout.readline()
        assert line, "the driver died"
        return list(map(int, line.split()))

    def __call__(self, clauses, solve=True, **options):
        flat = [literal for clause in clauses for literal in [*clause, 0]]
        self.send(*(DEFAULTS | options).values(), max(map(abs, flat), default=0), len(flat), *flat)
        unsatisfiable, ticks, variables, count = self.receive()
        names, literals = self.receive(), self.receive()
        dense = [list(clause) for inside, clause in itertools.groupby(literals, bool) if inside]

        values = None
        if solve and not unsatisfiable:
            with Solver(name="minisat22", bootstrap_with=dense) as oracle:
                values = oracle.get_model() if oracle.solve() else None
        if values is None:
            self.send(0)
            model = None
        else:
            self.send(1, *(1 if literal > 0 else -1 for literal in values))
            model = set(self.receive())

        assert len(dense) == count == literals.count(0)
        assert len(names) == variables + 1 and names == sorted(set(names))
        assert set(map(abs, literals)) - {0} == set(range(1, variables + 1))
        assert all(len(set(map(abs, clause))) == len(clause) > 1 for clause in dense)
        renamed = [[names[x] if x > 0 else -names[-x] for x in clause] for clause in dense]
        return Result(bool(unsatisfiable), ticks, renamed, self.proof.read_text(), model)
