"""Running the checked development build, and checking all that it answers."""

import re
import subprocess
from typing import NamedTuple

import cdclkit  # noqa: F401  (registers dratify's fast checker)
import dratify

from adssec.engine.engine_build import development_program
from adssec.engine.engine_source import heuristic_header
from adssec.heuristics.named import engine_space
from tests.support import write_cnf


class Run(NamedTuple):
    answer: str
    counts: dict
    output: str
    proof_lines: int


def solve(clauses, folder, proof=False, **options):
    header = heuristic_header({"Evolved": engine_space("modern").stock})
    formula, path = write_cnf(folder / "f.cnf", clauses), folder / "proof"
    path.unlink(missing_ok=True)
    words = [f"--{name}={str(value).lower()}" for name, value in options.items()]
    command = [development_program(header, checked=True), *words, formula, *[path] * proof]
    done = subprocess.run(command, capture_output=True, text=True)
    answer = {10: "sat", 20: "unsat"}[done.returncode]
    if answer == "sat":
        model = set(map(int, " ".join(re.findall(r"^v (.*)", done.stdout, re.M)).split()))
        assert all(model.intersection(clause) for clause in clauses)
    elif proof:
        assert dratify.check_proof(dratify.parse_dimacs(formula.read_text()), path.read_text()).ok
    counts = {name: int(n) for name, n in re.findall(r"^c (\S+) (\d+)$", done.stdout, re.M)}
    return Run(answer, counts, done.stdout, path.read_text().count("\n") if proof else 0)
