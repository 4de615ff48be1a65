"""Evolve a faster SAT solver for a family of instances. docs/python.md describes this API."""

import importlib
from typing import TYPE_CHECKING

from adssec.errors import AdssecError
from adssec.version import __version__

if TYPE_CHECKING:
    from adssec.analysis.run import Run, load_run
    from adssec.api.comparisons import Comparison, compare
    from adssec.api.exports import export, parse_heuristic
    from adssec.api.jobs import evolve, portfolio, resume
    from adssec.heuristics.heuristic import Heuristic
    from adssec.library.in_pysat import register_with_pysat
    from adssec.library.solver import Solver

__all__ = [
    "AdssecError",
    "Comparison",
    "Heuristic",
    "Run",
    "Solver",
    "__version__",
    "compare",
    "evolve",
    "export",
    "load_run",
    "parse_heuristic",
    "portfolio",
    "register_with_pysat",
    "resume",
]

# Loaded on first use, so that `--help` is quick and MPI ranks stay small.
_HOMES = {
    "api.comparisons": ("Comparison", "compare"),
    "analysis.run": ("Run", "load_run"),
    "api.exports": ("export", "parse_heuristic"),
    "api.jobs": ("evolve", "portfolio", "resume"),
    "heuristics.heuristic": ("Heuristic",),
    "library.in_pysat": ("register_with_pysat",),
    "library.solver": ("Solver",),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"adssec.{module}"), name)
    raise AttributeError(f"module 'adssec' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
