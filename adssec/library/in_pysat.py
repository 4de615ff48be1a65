"""Making PySAT know the name "adssec"."""

import functools
from typing import Any

from adssec.errors import AdssecError
from adssec.library.finding import Source, library_of
from adssec.library.solver import Solver

NAME = "adssec"


class _Wrapped(Solver):
    """With the rest of what PySAT's wrapper passes on to any solver."""

    def start_mode(self, warm: bool = False) -> None:
        """The heuristic's `keep_trail` decides."""

    def _lacking(self, *_: object) -> None:
        raise NotImplementedError("adssec takes only clauses, and its library writes no proofs")

    add_atmost = add_xor_clause = get_proof = _lacking


def register_with_pysat(source: Source = None) -> None:
    """From now on, PySAT's solver "adssec" is `adssec.Solver(source)`."""
    try:
        from pysat import solvers
    except ImportError:
        raise AdssecError("PySAT is not installed; run: pip install python-sat") from None
    library = library_of(source)
    # PySAT has no plug-in point: `new` is a chain of tests of the name.
    usual = getattr(solvers.Solver.new, "without_adssec", solvers.Solver.new)

    @functools.wraps(usual)
    def new(
        self: Any,
        name: str = "m22",
        bootstrap_with: Any = None,
        use_timer: bool = False,
        **options: Any,
    ) -> None:
        if name.lower() != NAME:
            usual(self, name, bootstrap_with, use_timer, **options)
        elif options.get("with_proof"):
            raise NotImplementedError("adssec's library writes no proofs; export a binary")
        elif not self.solver:
            self.solver = _Wrapped(library, bootstrap_with, use_timer)

    vars(new)["without_adssec"] = usual
    solvers.Solver.new = new
    solvers.SolverNames.adssec = (NAME,)
