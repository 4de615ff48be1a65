"""What a call to the library costs: from Python beside PySAT's Glucose, and over time from C."""

import random
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

from common import show
from pysat.solvers import Solver as PySat

import adssec
from adssec.solvers.toolchain import run_compiler

ROUNDS = 5
MAKERS: dict[str, Callable[[], Any]] = {
    "Glucose": lambda: PySat(name="glucose42"),
    "adssec.Solver": adssec.Solver,
    "Ours through PySAT": lambda: PySat(name="adssec"),
}


def trivial_calls(solver: Any) -> None:
    solver.append_formula([[1, 2], [-1, 3], [-2, 3]])
    for call in range(10_000):
        solver.solve([1, 3 if call % 2 else -3])


def from_python() -> list[dict[str, object]]:
    rng = random.Random(1)
    clauses = [
        [rng.choice((1, -1)) * rng.randint(1, 300_000) for _ in range(3)] for _ in range(10**6)
    ]

    def loading(solver: Any) -> None:
        for clause in clauses:
            solver.add_clause(clause)
        # Ours hands the clauses over when it is next asked.
        solver.nof_clauses()

    def seconds(job: Callable[[Any], None], make: Callable[[], Any]) -> float:
        with make() as solver:
            start = time.process_time()
            job(solver)
            return time.process_time() - start

    adssec.register_with_pysat()
    rows: list[dict[str, object]] = []
    for name, job in {"10,000 trivial calls": trivial_calls, "A million clauses": loading}.items():
        rounds = [[seconds(job, make) for make in MAKERS.values()] for _ in range(ROUNDS)]
        times = (1000 * median(each) for each in zip(*rounds, strict=True))
        rows.append({"Milliseconds": name} | dict(zip(MAKERS, times, strict=True)))
    return rows


def from_c(folder: Path) -> list[dict[str, object]]:
    library = adssec.export(None, folder / "libipasir.so", form="library")
    source, program = Path(__file__).with_name("calls.cpp"), folder / "calls"
    run_compiler(["-O2", "-I", folder, source, library, "-o", program])
    rows: list[dict[str, object]] = []
    for variables in (10**4, 10**5, 10**6):
        command = [str(program), str(variables), str(10**6)]
        rounds = [subprocess.check_output(command).split() for _ in range(ROUNDS)]
        first, last = (median(map(float, each)) for each in zip(*rounds, strict=True))
        rows.append({"Variables": variables, "At first": first, "After a million calls": last})
    return rows


if __name__ == "__main__":
    show("From Python: the median of five rounds", from_python())
    with tempfile.TemporaryDirectory() as scratch:
        show("From C: microseconds for a call", from_c(Path(scratch)))
