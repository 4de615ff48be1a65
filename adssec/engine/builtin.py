"""The built-in engine behind the solver interface."""

import hashlib
import os
import re
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from adssec.engine import engine_build
from adssec.engine.engine_source import heuristic_header, needs_of
from adssec.engine.library_build import export_library
from adssec.errors import AdssecError, warn
from adssec.heuristics.engine_parameters import PREPROCESSING
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.leaps import NOT_IN_LIBRARY, SPECIALISTS
from adssec.heuristics.named import engine_space
from adssec.heuristics.parameter import Value
from adssec.heuristics.traits import TRAITS
from adssec.processes.running import Finished, Limits, run_process
from adssec.processes.scratch import scratch_file
from adssec.solvers.answers import failure_outcome, read_counters, run_command
from adssec.solvers.interface import (
    COUNTERS,
    Capabilities,
    Case,
    CounterLimit,
    ExportOptions,
    Outcome,
    OutputFormat,
    RunResult,
)
from adssec.solvers.reading import clean_copy

_MAIN = "programs/standalone.cpp"
_NO_LIMIT = 2**64 - 1
_BY_EXIT_CODE = {0: Outcome.LIMIT, 10: Outcome.SAT, 20: Outcome.UNSAT}
_PROFILE_LIMITS = Limits(cpu_seconds=60)


class _PreparationError(Exception):
    def __init__(self, finished: Finished) -> None:
        self.finished = finished


def read_result(finished: Finished) -> RunResult:
    """Of a training program, which checks its own model and prints none."""
    outcome = failure_outcome(finished) or _BY_EXIT_CODE.get(finished.code, Outcome.CRASH)
    message = finished.stderr.strip()[:300]
    if "c model fails" in finished.stdout:
        outcome, message = Outcome.WRONG, "its model does not satisfy the formula"
    preparation = re.search(r"^c preparation (\S+)", finished.stdout, re.MULTILINE)
    seconds = finished.cpu_seconds + (float(preparation[1]) if preparation else 0)
    work = re.findall(r"^c work\.(\w+) ([1-9]\d*)", finished.stdout, re.MULTILINE)
    counters = read_counters(finished.stdout)
    return RunResult(outcome, seconds, counters, message, work={k: int(n) for k, n in work})


@dataclass(frozen=True)
class EngineVariant:
    heuristic: Heuristic

    def plugin(self) -> Path:
        def create(target: Path) -> None:
            engine_build.build_plugin(_header(self.heuristic), target)

        return scratch_file(f"{self.heuristic.key}.so", create)

    def command(self, case: Case, limits: Limits, limit: CounterLimit | None) -> list[str | Path]:
        bounds = {"decisions": _NO_LIMIT, "ticks": _NO_LIMIT}
        if limit:
            bounds[limit.counter] = min(max(limit.value, 0), _NO_LIMIT)
        store = self._prepared(case, limits)
        words = [*map(str, bounds.values()), *_proof_of(case)]
        return [engine_build.trainer(), "solve", self.plugin(), store, *words]

    def run(self, case: Case, limits: Limits, limit: CounterLimit | None = None) -> RunResult:
        try:
            finished = run_process(self.command(case, limits, limit), limits)
        except _PreparationError as error:
            finished = error.finished
        return read_result(finished)

    def _prepared(self, case: Case, limits: Limits) -> Path:
        """The case after preprocessing, which is done once per setting."""
        values = self.heuristic.parameters
        setting = [(p.name, values[p.name]) for p in PREPROCESSING if p.is_active(values)]
        traits = sorted(needs_of(self.heuristic) & {trait.group for trait in TRAITS.values()})
        setting += [
            ("traits", str(traits)),
            ("proof", case.proof and str(values.get("give_way"))),
            ("protect", self.heuristic.formulas.get("protect", "0")),
        ]
        digest = hashlib.sha256(f"{clean_copy(case).name} {setting}".encode()).hexdigest()[:24]

        def create(target: Path) -> None:
            files: list[str | Path] = [self.plugin(), clean_copy(case), target, *_proof_of(case)]
            finished = run_process([engine_build.trainer(), "prepare", *files], limits)
            if failure_outcome(finished):
                raise _PreparationError(finished)
            if finished.code != 0:
                raise AdssecError(f"{case.path}: {finished.stderr.strip()}")

        return scratch_file(f"{digest}.prepared", create)


class BuiltinSolver:
    counters: tuple[str, ...] = COUNTERS
    can = Capabilities(
        ("binary", "source", "library"),
        tuned_builds=True,
        as_minisat=True,
        proofs=True,
        threads=True,
        engine_support=True,
    )
    output = OutputFormat()
    remarks: tuple[str, ...] = ()

    def __init__(self, template: str) -> None:
        self.spec = template
        self.space = engine_space(template)

    def files(self) -> list[Path]:
        return []

    def identity(self) -> dict[str, str]:
        return {}

    def command_line(self, heuristic: Heuristic, instance: str = "FILE") -> str:
        return ""

    def compile(self, heuristic: Heuristic) -> EngineVariant:
        variant = EngineVariant(heuristic)
        variant.plugin()
        return variant

    def prepare(self, exported: Sequence[Heuristic] = ()) -> None:
        for heuristic in exported:
            self.binary(heuristic)
        # Last, since another worker may be building it meanwhile.
        engine_build.trainer()

    def binary(self, heuristic: Heuristic) -> Path:
        return engine_build.portable_program(_MAIN, _header(heuristic))

    def run_exported(self, heuristic: Heuristic, case: Case, limits: Limits) -> RunResult:
        return run_command([self.binary(heuristic), "{instance}", *_proof_of(case)], case, limits)[
            0
        ]

    def export(self, heuristic: Heuristic, target: Path, options: ExportOptions) -> None:
        if options.form == "library":
            _warn_of_lost_gains(heuristic.changes_from(self.space.stock))
        export_engine(_MAIN, _header(heuristic), target, options)


def _warn_of_lost_gains(changes: Mapping[str, Value]) -> None:
    used = [name for name, value in changes.items() if value not in (False, "off")]
    if lost := [name for name in used if name in NOT_IN_LIBRARY]:
        warn(f"a library does not use {', '.join(lost)}, so that gain does not carry over")
    if rare := [name for name in used if name in SPECIALISTS]:
        warn(
            f"a library uses {' and '.join(rare)} only in a first call with no assumptions; "
            "'adssec evolve --app' breeds for a program's own calls"
        )


def export_engine(
    main: str, header: str, target: Path, options: ExportOptions, own_flags: Sequence[str] = ()
) -> None:
    flags = [*own_flags, *options.interface_flags()] + ["-march=native"] * options.native
    if options.profile and options.form != "binary":
        raise AdssecError("--profile applies only to a binary")
    if options.form == "source":
        engine_build.write_source_folder(main, header, target, flags)
    elif options.form == "library":
        export_library(header, target, flags)
    elif options.native or options.profile:

        def train(program: Path) -> None:
            for case in options.profile:
                run_command([program], case, _PROFILE_LIMITS)

        engine_build.build_tuned_program(
            main, header, target, flags, train if options.profile else None
        )
    else:
        shutil.copy(engine_build.portable_program(main, header, flags), target)


def _proof_of(case: Case) -> list[str]:
    return [os.devnull] * case.proof


def _header(heuristic: Heuristic) -> str:
    return heuristic_header({"Evolved": heuristic})
