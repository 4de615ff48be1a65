"""A worker's proofs: before it first runs a solver, and whenever it is about to blame something.

A rank must find what the master finds. A local worker must go on finding what it found at first.
"""

import json
from collections.abc import Callable

from adssec.errors import AdssecError
from adssec.solvers.interface import SOLVED, Outcome
from adssec.workers.messages import tables_in
from adssec.workers.pool import Plain
from adssec.workers.seats import processor

_ACCUSATIONS = (Outcome.COMPILE_ERROR, Outcome.CRASH, Outcome.WRONG, Outcome.MEMORY)
# Between processors of one model, a smaller ratio of times may be mere noise.
_MOST_NOISE = 1.5


class UnfitError(AdssecError):
    """This worker cannot be trusted, or cannot work at all."""


class FinalError(AdssecError):
    """The master's own host fails alike, so no worker is to blame."""


def accuses(result: Plain) -> bool:
    """Whether the result blames a heuristic, a program or a file."""
    return "error" in result or any(
        table.get("outcome") in _ACCUSATIONS or table.get("status") in _ACCUSATIONS
        for table in tables_in(result)
    )


def solvers_of(task: Plain) -> list[Plain]:
    """As subjects of `adssec.evaluation.proof`."""
    tables = [task, *task.get("entrants", ())]
    return [{"solver": spec} for spec in dict.fromkeys(t.get("solver") for t in tables) if spec]


def commands_of(task: Plain) -> list[Plain]:
    return [entrant for entrant in task.get("entrants", ()) if "command" in entrant]


class Prover:
    def __init__(
        self, here: Callable[[Plain], Plain], at_master: Callable[[Plain], Plain] | None
    ) -> None:
        """Each function runs a task. That of the master gives `{"error"}` where it fails."""
        self._here = here
        self._at_master = at_master
        self._known: dict[str, Plain] = {}
        # How many times as long a solver takes here as on the master's host.
        self.pace = 1.0
        self._is_timed = False

    def before(self, task: Plain) -> None:
        for subject in solvers_of(task):
            if json.dumps(subject) not in self._known:
                self._prove(subject, afresh=False)

    def after_failure(self, task: Plain) -> None:
        subjects = solvers_of(task)
        if self._at_master and "kind" in task:
            subjects = [*subjects, *commands_of(task)] or [{}]
        for subject in subjects:
            self._prove(subject, afresh=True)

    def _prove(self, subject: Plain, afresh: bool) -> None:
        key, task = json.dumps(subject), {"kind": "prove", "subject": subject}
        try:
            found = self._here(task | {"afresh": afresh})
        except AdssecError as error:
            if not self._at_master and key not in self._known:
                raise
            found = {"error": str(error)}
        known = self._known.get(key) or (self._at_master(task) if self._at_master else found)
        if "error" in known:
            raise FinalError(known["error"])
        if fault := _fault(subject, found, known):
            raise UnfitError(fault)
        if self._at_master and not self._is_timed and known.get("seconds"):
            self.pace, self._is_timed = self._pace(task, found, known), True
        self._known[key] = known

    def _pace(self, task: Plain, found: Plain, known: Plain) -> float:
        assert self._at_master

        def counts(ratio: float) -> bool:
            return known["processor"] != processor() or not 1 / _MOST_NOISE < ratio < _MOST_NOISE

        if not counts(found["seconds"] / known["seconds"]):
            return 1.0
        timing = task | {"timing": True}
        own, masters = self._here(timing)["seconds"], self._at_master(timing).get("seconds")
        return float(own / masters) if own and masters and counts(own / masters) else 1.0


def _fault(subject: Plain, found: Plain, known: Plain) -> str:
    if "error" in found:
        return str(found["error"])
    ours, theirs = found["findings"], known["findings"]
    if ours.get("sources") != theirs.get("sources"):
        return "its C++ sources differ from the master's; install the same ADSSEC everywhere"
    # What gives no answer or does not repeat itself on a sound host proves nothing by that here.
    if theirs.get("answer", Outcome.SAT) not in SOLVED:
        return ""
    for name in theirs if known.get("repeats", True) else ["answer"]:
        if ours.get(name) != theirs[name]:
            who = subject.get("solver") or " ".join(subject.get("command", ["the reader"]))
            cause = f" ({found['message']})" if found["message"] else ""
            return (
                f"on a small formula, {who} gives the {name} {ours.get(name)}{cause}, "
                f"where {theirs[name]} is right"
            )
    return ""
