"""From the text after `--solver` to a solver."""

import os
import shutil
from functools import cache
from pathlib import Path

from adssec.engine.builtin import BuiltinSolver
from adssec.engine.in_program import SPEC_ENDING, LibrarySolver
from adssec.errors import AdssecError, did_you_mean
from adssec.heuristics.named import TEMPLATES
from adssec.outside.described import DescribedSolver
from adssec.outside.installed import InstalledSolver
from adssec.outside.known_programs import KNOWN_PROGRAMS
from adssec.outside.libminisat import LibMinisat
from adssec.outside.source_files import is_text
from adssec.solvers.interface import Solver


def load_solver(spec: str) -> Solver:
    """The same object for the same solver, until its description or program is replaced."""
    if spec.removesuffix(SPEC_ENDING) in TEMPLATES or spec.partition(":")[0] == "libminisat":
        return _named(spec)
    if spec in KNOWN_PROGRAMS and not shutil.which(spec):
        raise AdssecError(f"the program '{spec}' is not on PATH; install it, or give its path")
    path = Path(str(shutil.which(spec)) if spec in KNOWN_PROGRAMS else spec).absolute()
    if os.path.isfile(path):  # noqa: PTH113
        return _from_file(path, path.stat().st_mtime_ns)
    if spec.lower().endswith(".toml"):
        return DescribedSolver(path)
    if os.sep in spec:
        raise AdssecError(f"the solver {spec} is not there; put it back, or correct the path")
    hint = did_you_mean(spec, [*TEMPLATES, "libminisat", *KNOWN_PROGRAMS])
    raise AdssecError(f"unknown solver '{spec}'; {hint} (or give a solver description, FILE.toml)")


@cache
def _named(spec: str) -> Solver:
    if spec.removesuffix(SPEC_ENDING) in TEMPLATES and spec not in TEMPLATES:
        return LibrarySolver(spec)
    return BuiltinSolver(spec) if spec in TEMPLATES else LibMinisat(spec)


@cache
def _from_file(path: Path, _modified: int) -> Solver:
    return DescribedSolver(path) if is_description(str(path)) else InstalledSolver(path)


def is_description(spec: str) -> bool:
    """Of a loaded solver's `spec`."""
    path = Path(spec)
    if path.suffix.lower() == ".toml":
        return True
    if not (path.is_absolute() and path.is_file()):
        return False
    # On some file systems every file is executable.
    return not os.access(path, os.X_OK) or (is_text(path) and path.read_bytes()[:2] != b"#!")
