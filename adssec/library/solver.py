"""An incremental solver with the methods of PySAT's."""

import time
from array import array
from collections.abc import Iterable, Iterator
from ctypes import byref, c_size_t
from typing import Any, Self

from adssec.errors import AdssecError
from adssec.library.binding import Watch, loaded
from adssec.library.finding import Source, library_of

_STATISTICS = ("restarts", "conflicts", "decisions", "propagations")
_NO_LITERAL = "a literal is a whole number other than 0, between -2**31 and 2**31"


class Solver:
    """`source` is a run, a heuristic, its file or name, an exported shared library, or None for
    the stock solver. Only `interrupt` may be called while another thread is solving.
    """

    _handle: int | None = None

    def __init__(
        self,
        source: Source = None,
        bootstrap_with: Iterable[Iterable[int]] | None = None,
        use_timer: bool = False,
    ) -> None:
        self._library = loaded(library_of(source))
        if not (handle := self._library.ipasir_init()):
            raise MemoryError("the solver could not start")
        self._handle = handle
        self._watch = Watch()
        self._callback = self._watch.attach(self._library, handle)
        # Clauses wait here, since a call into the library costs more than a clause does.
        self._waiting = array("i")
        self._status: bool | None = None
        # By statistic: the total at which `solve_limited` gives up.
        self._budgets: dict[bytes, int] = {}
        self._use_timer, self._last_seconds, self._all_seconds = use_timer, 0.0, 0.0
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def delete(self) -> None:
        handle, self._handle = self._handle, None
        if handle:
            self._library.ipasir_release(handle)

    __del__ = delete

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def __reduce__(self) -> Any:
        raise TypeError("a solver cannot be copied or pickled; make another from the same clauses")

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        """Unless `no_return`, returns False if unit propagation now refutes the clauses."""
        literals = clause if type(clause) is list else list(clause)
        if 0 in literals:
            raise ValueError(_NO_LITERAL)
        waiting = self._waiting
        waiting.fromlist(literals)
        waiting.append(0)
        return None if no_return else self.propagate()[0]

    def append_formula(
        self, formula: Iterable[Iterable[int]], no_return: bool = True
    ) -> bool | None:
        if getattr(formula, "atmosts", None):
            raise NotImplementedError("encode at-most constraints as clauses, as pysat.card does")
        for clause in formula:
            self.add_clause(clause)
        return None if no_return else self.propagate()[0]

    def solve(self, assumptions: Iterable[int] = ()) -> bool:
        """It ignores budgets and interrupts."""
        self._watch.obeys = False
        return bool(self._solve(assumptions))

    def solve_limited(
        self, assumptions: Iterable[int] = (), expect_interrupt: bool = False
    ) -> bool | None:
        """None if a budget has run out or `interrupt` was called, whatever `expect_interrupt`."""
        self._watch.obeys = True
        if self._watch.interrupted:
            self._status = None
            return None
        # Whatever could fail comes first, or the limits would hold for a later call.
        literals = array("i", assumptions)
        if self._budgets and (0 in literals or -(2**31) in literals):
            raise ValueError(_NO_LITERAL)
        for name, total in self._budgets.items():
            self._library.adssec_limit(self._handle, name, max(total - self._statistic(name), 0))
        return self._solve(literals)

    def _solve(self, assumptions: Iterable[int]) -> bool | None:
        self._status = None
        answer = self._call(self._library.adssec_solve, assumptions)
        self._status = answer == 10 if answer else None
        return self._status

    def propagate(
        self, assumptions: Iterable[int] = (), phase_saving: int = 0
    ) -> tuple[bool, list[int]]:
        """Whether unit propagation meets no conflict, and the literals that it assigns."""
        holds = self._call(self._library.adssec_propagate, assumptions) == 0
        return holds, self._listed(self._library.adssec_implied)

    def _call(self, function: Any, assumptions: Iterable[int]) -> int:
        literals = array("i", assumptions)
        start = time.process_time() if self._use_timer else 0
        if self._waiting:
            self._hand_over()
        answer: int = function(self._handle, *literals.buffer_info())
        if self._use_timer:
            self._last_seconds = time.process_time() - start
            self._all_seconds += self._last_seconds
        if error := self._watch.raised:
            self._watch.raised = None
            raise error
        if answer < 0:
            raise ValueError(_NO_LITERAL)
        if not answer:
            self._statistic(b"refuted")
        return answer

    def _hand_over(self) -> None:
        waiting, self._waiting = self._waiting, array("i")
        self._library.adssec_add(self._handle, *waiting.buffer_info())

    def _statistic(self, name: bytes) -> int:
        """Raises if the solver can answer no more."""
        if self._waiting:
            self._hand_over()
        if (value := self._library.adssec_statistic(self._handle, name)) >= 0:
            return int(value)
        if not self._handle:
            raise AdssecError("this solver has been deleted; make another")
        raise MemoryError("the solver has run out of memory, or was given the literal -2**31")

    def _listed(self, function: Any) -> list[int]:
        count = c_size_t()
        literals: list[int] = function(self._handle, byref(count))[: count.value]
        return literals

    def get_status(self) -> bool | None:
        return self._status

    def get_model(self) -> list[int] | None:
        return self._listed(self._library.adssec_model) if self._status else None

    def get_core(self) -> list[int] | None:
        """As in PySAT, None also if the clauses alone are to blame."""
        return (self._listed(self._library.adssec_core) or None) if self._status is False else None

    def enum_models(
        self, assumptions: Iterable[int] = (), projection: Iterable[int] = ()
    ) -> Iterator[list[int]]:
        """Each model is blocked for good. With `projection`, it has those variables alone."""
        assumed, shown = list(assumptions), list(dict.fromkeys(map(abs, projection)))
        # A tautology makes a variable known that no clause has.
        if shown and max(shown) > self.nof_vars():
            self.add_clause([max(shown), -max(shown)])
        while self.solve(assumed):
            model = self._listed(self._library.adssec_model)
            model = [model[variable - 1] for variable in shown] if shown else model
            self.add_clause([-literal for literal in model])
            yield model

    def set_phases(self, literals: Iterable[int] = ()) -> None:
        """From now on, a decision on one of these variables makes its literal true."""
        checked = array("i", literals)
        if 0 in checked:
            raise ValueError(_NO_LITERAL)
        for literal in checked:
            self._library.adssec_phase(self._handle, literal)

    def conf_budget(self, budget: int = -1) -> None:
        """For all later calls of `solve_limited` together. 0 or -1 lifts it."""
        self._allow(b"conflicts", budget)

    def prop_budget(self, budget: int = -1) -> None:
        self._allow(b"propagations", budget)

    def dec_budget(self, budget: int = -1) -> None:
        self._allow(b"decisions", budget)

    def _allow(self, name: bytes, budget: int) -> None:
        self._budgets.pop(name, None)
        if budget > 0:
            self._budgets[name] = self._statistic(name) + min(int(budget), 2**62)

    def interrupt(self) -> None:
        """Stops `solve_limited`, in any thread, until `clear_interrupt`."""
        self._watch.interrupted = True

    def clear_interrupt(self) -> None:
        self._watch.interrupted = False

    def nof_vars(self) -> int:
        return self._statistic(b"variables")

    def nof_clauses(self) -> int:
        return self._statistic(b"clauses")

    def accum_stats(self) -> dict[str, int]:
        return {name: self._statistic(name.encode()) for name in _STATISTICS}

    def time(self) -> float:
        """With `use_timer`: the CPU seconds of the last call."""
        return self._last_seconds

    def time_accum(self) -> float:
        return self._all_seconds

    def supports_atmost(self) -> bool:
        return False
