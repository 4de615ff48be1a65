"""A mixed-integer program, built row by row and solved by SciPy's HiGHS."""

import contextlib
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_matrix

# Coefficients by variable.
Terms = Mapping[int, float]


class IntegerProgram:
    def __init__(self) -> None:
        self._upper: list[float] = []
        self._integral: list[bool] = []
        self._rows: list[tuple[Terms, float, float]] = []

    def variable(self, upper: float = 1, integral: bool = True) -> int:
        """A new variable from 0 to `upper`."""
        self._upper.append(upper)
        self._integral.append(integral)
        return len(self._upper) - 1

    def require(self, terms: Terms, least: float = -math.inf, most: float = math.inf) -> None:
        self._rows.append((terms, least, most))

    def minimise(self, terms: Terms, deadline: float) -> tuple[NDArray[np.float64] | None, bool]:
        """The best values found by the monotonic `deadline`, and whether they are optimal."""
        cost = np.zeros(len(self._upper))
        cost[list(terms)] = list(terms.values())
        rows, least, most = zip(*self._rows, strict=True)
        entries = [(n, *term) for n, row in enumerate(rows) for term in row.items()]
        row, column, value = zip(*entries, strict=True)
        matrix = coo_matrix((value, (row, column)), shape=(len(rows), len(cost)), dtype=float)
        if (seconds := deadline - time.monotonic()) <= 0:
            return None, False
        with _stdout_discarded(), _interruptible():
            result = milp(
                cost,
                constraints=LinearConstraint(matrix, least, most),
                integrality=self._integral,
                bounds=Bounds(0, self._upper),
                # The default gap would call a nearly optimal solution optimal.
                options={"time_limit": seconds, "mip_rel_gap": 0},
            )
        return result.x, result.status == 0


@contextlib.contextmanager
def _stdout_discarded() -> Iterator[None]:
    """Some HiGHS releases print debugging lines whatever the options, which would spoil JSON."""
    sys.stdout.flush()
    saved, null = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(null, 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)
        os.close(null)


@contextlib.contextmanager
def _interruptible() -> Iterator[None]:
    """Python's own handler would leave Ctrl-C waiting until HiGHS returns."""
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not usual or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
