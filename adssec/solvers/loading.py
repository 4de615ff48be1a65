"""From the text after `--solver` to a solver."""

from functools import cache
from pathlib import Path

from adssec.errors import AdssecError, did_you_mean
from adssec.heuristics.named import TEMPLATES
from adssec.solvers.builtin import BuiltinSolver
from adssec.solvers.described import DescribedSolver
from adssec.solvers.interface import Solver
from adssec.solvers.libminisat import LibMinisat


@cache
def load_solver(spec: str) -> Solver:
    if spec in TEMPLATES:
        return BuiltinSolver(spec)
    if spec.partition(":")[0] == "libminisat":
        return LibMinisat(spec)
    if spec.lower().endswith(".toml") or Path(spec).is_file():
        return DescribedSolver(Path(spec).absolute())
    hint = did_you_mean(spec, [*TEMPLATES, "libminisat"])
    raise AdssecError(f"unknown solver '{spec}'; {hint} (or give a solver description, FILE.toml)")
