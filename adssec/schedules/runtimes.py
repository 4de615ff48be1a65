"""A table of runtimes by instance and solver, and how single runs add up to one."""

import math
import re
import statistics
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from adssec.errors import AdssecError

Times = NDArray[np.float64]


@dataclass(frozen=True)
class Run:
    instance: str
    solver: str
    # Infinite if the run gave no answer; None if the cell is empty.
    seconds: float | None
    # Whether the table says how the run ended, or holds only a number.
    has_outcome: bool = False
    wrong: bool = False
    cutoff: float | None = None


@dataclass(frozen=True, eq=False)
class RuntimeTable:
    instances: tuple[str, ...]
    solvers: tuple[str, ...]
    # A row per instance and a column per solver; infinite where not solved within the cutoff.
    seconds: Times
    cutoff: float
    # The source's own fold for each instance, if it has any.
    folds: tuple[int, ...] = ()
    commands: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # What was assumed while reading, for the user to check.
    notes: tuple[str, ...] = ()

    def subset(self, chosen: NDArray[np.bool_]) -> Self:
        names = tuple(name for name, keep in zip(self.instances, chosen, strict=True) if keep)
        return replace(self, instances=names, seconds=self.seconds[chosen], folds=())


def tabulate(
    source: Path, runs: Sequence[Run], cutoff: float | None, notes: list[str]
) -> RuntimeTable:
    """One time per instance and solver. A `cutoff` overrides the one that the runs state."""
    stated = max((run.cutoff for run in runs if run.cutoff and run.cutoff < math.inf), default=None)
    longest = max((r.seconds for r in runs if r.seconds and r.seconds < math.inf), default=None)
    if cutoff and stated and cutoff > stated:
        notes.append(f"the runs were stopped at {stated:g} s, so their timeouts stay timeouts")
    if not (cutoff or stated) and longest:
        notes.append(f"taking the longest time, {longest:g} s, as the cutoff; --cutoff sets it")
    given = cutoff or stated
    if not (cutoff := given or longest):
        raise AdssecError(f"{source} holds no runtime above zero; check the table")
    # Nobody sets a cutoff of 7.53 s: a lone time like that is only the longest measurement.
    measured = not given and cutoff % 1 and sum(run.seconds == cutoff for run in runs) == 1
    censored = None if measured else _censored_value(runs, longest, (cutoff, stated), notes)

    wrong = {run.solver for run in runs if run.wrong}
    notes += [f"leaving out {name}, which gave a wrong answer" for name in sorted(wrong)]
    instances = tuple(dict.fromkeys(run.instance for run in runs))
    solvers = tuple(dict.fromkeys(run.solver for run in runs if run.solver not in wrong))
    _note_lookalikes(solvers, notes)
    repeats = defaultdict(list)
    for run in runs:
        if run.seconds is not None and run.solver not in wrong:
            late = run.seconds > cutoff or (run.seconds == censored and not run.has_outcome)
            repeats[run.instance, run.solver].append(math.inf if late else run.seconds)
    if missing := len(instances) * len(solvers) - len(repeats):
        notes.append(f"counting {missing} missing runtime(s) as unsolved")
    seconds = np.array(
        [
            [statistics.median(repeats.get((instance, s), [math.inf])) for s in solvers]
            for instance in instances
        ]
    )
    if not np.isfinite(seconds).any():
        raise AdssecError(
            f"no usable solver in {source} solves an instance within {cutoff:g} s; "
            "measure with a longer cutoff"
        )
    real = [n for n, name in enumerate(solvers) if not _is_virtual_best(name, n, seconds)]
    if not 0 < len(real) < len(solvers):
        return RuntimeTable(instances, solvers, seconds, cutoff, notes=tuple(notes))
    virtual = ", ".join(name for n, name in enumerate(solvers) if n not in real)
    notes.append(f"leaving out {virtual}, which only repeats the best time of the others")
    solvers = tuple(solvers[n] for n in real)
    return RuntimeTable(instances, solvers, seconds[:, real], cutoff, notes=tuple(notes))


def _is_virtual_best(name: str, column: int, seconds: Times) -> bool:
    """A real solver may be called "best" too, so the times must agree with the name."""
    if not re.search(r"(?i)(?<![a-z])(vbs|oracle|best|min|minimum|fastest)(?![a-z])", name):
        return False
    others = np.delete(seconds, column, axis=1)
    return others.shape[1] > 1 and np.array_equal(seconds[:, column], others.min(axis=1))


def _note_lookalikes(solvers: Sequence[str], notes: list[str]) -> None:
    spellings: dict[str, str] = {}
    # A solver's own name stands before those of its configurations.
    for name in dict.fromkeys([*solvers, *(solver.partition("/")[0] for solver in solvers)]):
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        if (other := spellings.setdefault(plain, name)) != name:
            notes.append(f"taking {other!r} and {name!r} as two solvers")


def _censored_value(
    runs: Sequence[Run], longest: float | None, cutoffs: Sequence[float | None], notes: list[str]
) -> float | None:
    """The number, if any, that this table writes in place of a timeout."""
    at_longest = sum(run.seconds == longest and not run.has_outcome for run in runs)
    marked = sum(run.seconds in (None, math.inf) for run in runs)
    if longest is None or at_longest <= marked:
        return None
    if longest in cutoffs:
        notes.append(f"counting {at_longest} time(s) of exactly {longest:g} s as timeouts")
        return longest
    if at_longest > 2 and cutoffs[0] and longest < cutoffs[0]:
        notes.append(f"{at_longest} runs took {longest:g} s; if they timed out, make it the cutoff")
    return None
