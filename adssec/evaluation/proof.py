"""What a worker does to prove itself: it builds afresh, and solves one small formula.

A proof's subject is `{"solver"}`, `{"command", "output"}`, or `{}` for the compiler and the reader.
The `findings` of two sound hosts are equal.
"""

import random
import statistics
from pathlib import Path
from typing import Any

from adssec.instances.generators import uniform
from adssec.loading import load_solver
from adssec.processes.running import Limits
from adssec.processes.scratch import afresh, scratch_file, scratch_folder
from adssec.solvers.answers import run_command
from adssec.solvers.cache import source_digest
from adssec.solvers.interface import SOLVED, Case, OutputFormat
from adssec.solvers.reading import inspect_instance
from adssec.solvers.toolchain import run_compiler

# Random 3-SAT: some hundred conflicts for a proof, and some thousand for a timing.
_PROOF_VARIABLES, _TIMING_VARIABLES = 110, 170
_TIMINGS = 7
_LIMITS = Limits(cpu_seconds=10, wall_seconds=300)


def prove(task: dict[str, Any]) -> dict[str, Any]:
    subject = task["subject"]
    if task.get("timing"):
        return {"seconds": _timing(subject["solver"])}
    if task.get("afresh"):
        with afresh():
            return _prove(subject)
    return _prove(subject)


def _prove(subject: dict[str, Any]) -> dict[str, Any]:
    case = _case(_PROOF_VARIABLES)
    if "solver" in subject:
        return _solve(subject["solver"], case)
    if "command" in subject:
        output = OutputFormat(**subject.get("output", {}))
        result = run_command(subject["command"], case, Limits(2, 10), output=output)[0]
        return {"findings": {"answer": str(result.outcome)}, "message": result.message}
    source = scratch_file("proof.cpp", lambda path: _write(path, "int main() {}\n"))
    run_compiler([source, "-o", scratch_folder() / "proof"])
    found = inspect_instance(case.path, accept_truncated=False)
    return {"findings": {"hash": found.get("hash")}, "message": found.get("error", "")}


def _solve(spec: str, case: Case) -> dict[str, Any]:
    solver = load_solver(spec)
    solver.prepare()
    variant = solver.compile(solver.space.stock)
    first = variant.run(case, _LIMITS)
    second = variant.run(case, _LIMITS) if first.outcome in SOLVED else first
    findings = {"sources": source_digest("")[:12], "answer": str(first.outcome)}
    return {
        "findings": findings | first.counters,
        "repeats": first.outcome in SOLVED and first.counters == second.counters,
        "message": first.message,
        "seconds": min(first.seconds, second.seconds),
    }


def _timing(spec: str) -> float:
    solver, case = load_solver(spec), _case(_TIMING_VARIABLES)
    variant = solver.compile(solver.space.stock)
    seconds: list[float] = []
    while len(seconds) < _TIMINGS and sum(seconds) < 2:
        seconds.append(variant.run(case, _LIMITS).seconds)
    return statistics.median(seconds)


def _case(variables: int) -> Case:
    def create(path: Path) -> None:
        clauses = uniform(random.Random(1), variables=variables, clauses=5 * variables, width=3)
        lines = (" ".join(map(str, [*clause, 0])) for clause in clauses)
        _write(path, "\n".join([f"p cnf {variables} {len(clauses)}", *lines, ""]))

    return Case(str(scratch_file(f"proof-{variables}.cnf", create)))


def _write(path: Path, text: str) -> None:
    path.write_text(text)
