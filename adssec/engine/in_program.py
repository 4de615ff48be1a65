"""The engine as a library inside a program, behind the solver interface.

A case is a run of the user's program on one input, or a replay of a recorded sequence of calls.
"""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from adssec.engine import library_build
from adssec.engine.builtin import EngineVariant
from adssec.engine.engine_source import heuristic_header
from adssec.engine.meter import CALLS, COUNTED, WORK, read_meter, start_meter
from adssec.errors import AdssecError
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.named import library_space
from adssec.library.finding import LIBRARY_VARIABLE
from adssec.processes.running import Finished, Limits, pace, run_process
from adssec.processes.scratch import scratch_folder, writing_scratch
from adssec.solvers.answers import failure_outcome, last_words
from adssec.solvers.interface import (
    INSTANCE,
    Capabilities,
    Case,
    CounterLimit,
    ExportOptions,
    Outcome,
    OutputFormat,
    RunResult,
)

# A template's name with this ending is the solver of this module.
SPEC_ENDING = ":library"
# The command of a case that is a recorded sequence of calls.
REPLAY = ("adssec:replay", INSTANCE)
_NO_LIMIT = 2**62
# By the conventions of the SAT and MaxSAT competitions, these are no failures.
_USUAL_STATUSES = (0, 10, 20, 30)
_LONGEST_ENDING = 80


def inspect_input(path: str, command: Sequence[str]) -> dict[str, Any]:
    """As `inspect_instance` does for a formula. Only a replay's input has a size that we know."""
    try:
        with Path(path).open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()[:32]
    except OSError as error:
        return {"path": path, "error": f"{path}: cannot be read: {error.strerror}"}
    sizes = [0, 0]
    if tuple(command) == REPLAY:
        finished = run_process([library_build.replay_program(), path, "inspect"])
        if (finished.ended, finished.code) != ("exit", 0):
            return {"path": path, "error": f"{path}: {finished.stderr.strip() or 'too large'}"}
        sizes = list(map(int, finished.stdout.split()))
    found = {"path": path, "hash": digest, "former_hash": digest, "warnings": []}
    return found | dict(zip(("variables", "clauses"), sizes, strict=True))


def run_program(
    command: Sequence[str], path: str, limits: Limits, env: Mapping[str, str | None] | None = None
) -> RunResult:
    words = [word.replace(INSTANCE, path) for word in command]
    if tuple(command) == REPLAY:
        words[0] = str(library_build.replay_program())
    finished = run_process(words, limits, env=env)
    result = RunResult(Outcome.ENDED, finished.cpu_seconds, wall_seconds=finished.wall_seconds)
    complains = finished.code not in _USUAL_STATUSES and finished.stderr.strip()
    if failure := failure_outcome(finished) or (Outcome.CRASH if complains else None):
        message = last_words(finished) if failure is Outcome.CRASH else ""
        return replace(result, outcome=failure, message=message)
    return replace(result, ending=_ending(finished))


def _ending(finished: Finished) -> str:
    """What no heuristic may change: the status, the `s` lines, and the last `o` line."""
    answers = re.findall(r"^s .*\S", finished.stdout, re.MULTILINE)
    answers += re.findall(r"^o .*\S", finished.stdout, re.MULTILINE)[-1:]
    text = "; ".join([f"status {finished.code}", *answers])
    if len(text) <= _LONGEST_ENDING:
        return text
    return f"{text[: _LONGEST_ENDING - 20]}... {hashlib.sha256(text.encode()).hexdigest()[:16]}"


def _using(library: Path) -> dict[str, str | None]:
    """The environment in which a program gets this library, however it looks for one."""

    def first(name: str, value: str) -> str:
        return ":".join(filter(None, [value, os.environ.get(name)]))

    env: dict[str, str | None] = {LIBRARY_VARIABLE: str(library), "ADSSEC_RECORD": None}
    if " " not in str(library):
        return env | {"LD_PRELOAD": first("LD_PRELOAD", str(library))}
    # The loader splits this list at spaces too, and its search path at colons alone.
    env["LD_LIBRARY_PATH"] = first("LD_LIBRARY_PATH", str(library.parent))
    return env | {"LD_PRELOAD": first("LD_PRELOAD", library.name)}


@dataclass(frozen=True)
class ProgramVariant:
    heuristic: Heuristic

    def run(self, case: Case, limits: Limits, limit: CounterLimit | None = None) -> RunResult:
        """Its ticks are the solver's, and one for each nanosecond of the program's own work."""
        command, most = case.command or REPLAY, limit.value if limit else _NO_LIMIT
        env = _using(library_build.training_library())
        env["ADSSEC_HEURISTIC"] = str(EngineVariant(self.heuristic).plugin())
        with writing_scratch(), tempfile.NamedTemporaryFile(dir=scratch_folder()) as file:
            start_meter(Path(file.name), min(max(most, 0), _NO_LIMIT), case.shuffle)
            result = run_program(command, case.path, limits, env | {"ADSSEC_METER": file.name})
            meter = read_meter(Path(file.name))
        meter["solver_nanoseconds"] = round(meter["solver_nanoseconds"] / pace())
        counters = {name: meter[name] for name in COUNTED}
        if command != REPLAY:
            counters["ticks"] += max(round(1e9 * result.seconds) - meter["solver_nanoseconds"], 0)
        result = replace(result, counters=counters, work={k: meter[k] for k in WORK if meter[k]})
        if meter["wrong_models"]:
            message = "a model does not satisfy the clauses"
            return replace(result, outcome=Outcome.WRONG, message=message, ending="")
        if meter["ticks"] > meter["most_ticks"]:
            return replace(result, outcome=Outcome.LIMIT, message="", ending="")
        return result


def check_program(variant: ProgramVariant, cases: Sequence[Case], limits: Limits) -> None:
    """Before a search. A program may settle some inputs without a solver, so several are tried."""
    for case in cases:
        first = variant.run(case, limits)
        if first.outcome is Outcome.TIMEOUT:
            return
        if first.outcome is Outcome.ENDED and first.work.keys() & CALLS:
            again = variant.run(replace(case, shuffle=1), limits)
            if again.outcome is Outcome.ENDED and again.ending != first.ending:
                raise AdssecError(
                    f"on {case.path} the program ends with '{first.ending}' or with "
                    f"'{again.ending}', by the solver's luck; keep times and models out of its "
                    "'s' lines, and let it run to its final answer"
                )
            return
    if first.outcome is not Outcome.ENDED:
        raise AdssecError(f"the program fails on {case.path}: {first.message or first.outcome}")
    raise AdssecError(
        f"the program never calls our solver (on {case.path} it ends with '{first.ending}'); link "
        "it dynamically to an IPASIR library, such as that of 'adssec export --library -o "
        "libipasir.so', or in Python use adssec.Solver or adssec.register_with_pysat"
    )


class LibrarySolver:
    counters: tuple[str, ...] = ("ticks",)
    can = Capabilities(("library",), launchable=False)
    output = OutputFormat()
    remarks: tuple[str, ...] = ()

    def __init__(self, spec: str) -> None:
        self.spec = spec
        self.space = library_space(spec.removesuffix(SPEC_ENDING))

    def files(self) -> list[Path]:
        return []

    def identity(self) -> dict[str, str]:
        return {}

    def command_line(self, heuristic: Heuristic, instance: str = "FILE") -> str:
        return ""

    def compile(self, heuristic: Heuristic) -> ProgramVariant:
        EngineVariant(heuristic).plugin()
        return ProgramVariant(heuristic)

    def prepare(self, exported: Sequence[Heuristic] = ()) -> None:
        library_build.training_library()
        for heuristic in exported:
            _exported(heuristic)

    def run_exported(self, heuristic: Heuristic, case: Case, limits: Limits) -> RunResult:
        return run_program(case.command or REPLAY, case.path, limits, _using(_exported(heuristic)))

    def export(self, heuristic: Heuristic, target: Path, options: ExportOptions) -> None:
        shutil.copy(_exported(heuristic), target)


def _exported(heuristic: Heuristic) -> Path:
    return library_build.shared_library(heuristic_header({"Evolved": heuristic}))
