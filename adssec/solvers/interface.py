"""The one interface behind the built-in templates, the system's MiniSat and users' solvers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Literal, Protocol

from adssec.errors import AdssecError
from adssec.heuristics.heuristic import Heuristic, Space
from adssec.processes.running import Limits

COUNTERS = ("decisions", "conflicts", "conflict_literals", "ticks")
_COUNTER_PATTERNS = {name: rf"^c {name} (\d+)\s*$" for name in COUNTERS}
# Most solvers print these two in their closing statistics, after a colon.
_COUNTER_PATTERNS |= {name: rf"^(?:c )?{name} *:? +(\d+)(?!\S)" for name in COUNTERS[:2]}


@dataclass(frozen=True)
class OutputFormat:
    """Regular expressions over a solver's output, in which ^ and $ match at each line."""

    sat: str = r"^(s )?SATISFIABLE\s*$"
    unsat: str = r"^(s )?UNSATISFIABLE\s*$"
    # Kissat 3 tells that it has given up by its last line alone.
    unknown: str = r"^((s )?(UNKNOWN|INDETERMINATE)|c exit 0)\s*$"
    counters: Mapping[str, str] = field(default_factory=_COUNTER_PATTERNS.copy)


class Outcome(StrEnum):
    SAT = "sat"
    UNSAT = "unsat"
    ENDED = "ended"  # a program with our solver inside has run to its end
    LIMIT = "limit"  # stopped by its counter limit
    TIMEOUT = "timeout"  # CPU or wall clock
    MEMORY = "memory"
    CRASH = "crash"
    COMPILE_ERROR = "compile-error"
    WRONG = "wrong"  # a model that fails, or an answer that contradicts a known one


ANSWERS = (Outcome.SAT, Outcome.UNSAT)
SOLVED = (*ANSWERS, Outcome.ENDED)
# In a command, this stands for the path of the case's file.
INSTANCE = "{instance}"


@dataclass(frozen=True)
class Case:
    """An instance file, with neighbouring clauses reordered unless `shuffle` is 0."""

    path: str
    shuffle: int = 0
    accept_truncated: bool = False
    # Whether the built-in engine writes a proof, which is thrown away. The copy is the same file.
    proof: bool = field(default=False, repr=False)
    # If the file is no formula: the program that takes it, and calls our library.
    command: tuple[str, ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class CounterLimit:
    """Give up once this counter has passed this value."""

    counter: Literal["decisions", "ticks"]
    value: int


@dataclass(frozen=True)
class RunResult:
    outcome: Outcome
    # CPU seconds that a standalone solver would need: cached preprocessing counts.
    seconds: float
    # Those of decisions, conflicts, conflict_literals and ticks that the solver reports.
    counters: dict[str, int] = field(default_factory=dict)
    message: str = ""
    # For a command: the process's own wall time, and whether its model passed the check.
    wall_seconds: float | None = None
    model_checked: bool = False
    # The engine's ticks outside its main search, by counter.
    work: dict[str, int] = field(default_factory=dict)
    # How a program has ended, which stands for its answer.
    ending: str = ""


@dataclass(frozen=True)
class ExportOptions:
    # "source" is a folder: one that builds alone, or the files to drop into the user's tree.
    form: Literal["binary", "source", "library"] = "binary"
    native: bool = False
    # Instances for profile-guided optimisation; none turns it off.
    profile: Sequence[Case] = ()
    # Take the arguments, and write the output, of the `minisat` program.
    as_minisat: bool = False

    def interface_flags(self) -> list[str]:
        """For the compiler, on the file that holds `main`."""
        return ["-DADSSEC_MINISAT"] if self.as_minisat else []

    def check_against(self, can: "Capabilities", spec: str) -> None:
        """Refuse what this back end would otherwise ignore."""
        if self.form not in can.forms:
            raise AdssecError(
                f"{spec} exports as {' or '.join(can.forms)} only; leave out --{self.form}"
            )
        if (self.native or self.profile) and not can.tuned_builds:
            raise AdssecError(
                f"ADSSEC does not choose how {spec} is compiled; leave out --native and --profile"
            )
        if self.as_minisat and not can.as_minisat:
            raise AdssecError(f"{spec} keeps its own command line; leave out --as-minisat")


@dataclass(frozen=True)
class Capabilities:
    """What a back end can do. Callers ask this, and never which class it is."""

    # What `export` writes.
    forms: tuple[str, ...] = ("binary",)
    # Whether `export` obeys `native` and `profile`, and `as_minisat`.
    tuned_builds: bool = False
    as_minisat: bool = False
    # Its exports write text DRAT to their second argument.
    proofs: bool = False
    # Several of its heuristics make one program, as threads that share clauses.
    threads: bool = False
    # Its exports answer as in the SAT Competition, so a launcher can race them.
    launchable: bool = True
    # Its builds link the engine's support objects, which workers can build side by side.
    engine_support: bool = False
    # Somebody else connected it, so it is checked before a search.
    needs_check: bool = False
    # Any process exports the same program. If not, one file is built, tested and shipped.
    reproducible: bool = True


class Variant(Protocol):
    """One heuristic, compiled. It stays valid until its solver compiles another."""

    def run(self, case: Case, limits: Limits, limit: CounterLimit | None = None) -> RunResult:
        """Solve the case. A model, where the solver gives one, is checked against the file."""


class Solver(Protocol):
    # The text that `load_solver` turns into this solver again, in any process.
    spec: str
    space: Space
    counters: tuple[str, ...]
    can: Capabilities
    # How to read what its exports print.
    output: OutputFormat
    # What its user should hear before a run.
    remarks: tuple[str, ...]

    def identity(self) -> dict[str, str]:
        """A digest of each file of the user's that makes this solver what it is, as it is now."""

    def command_line(self, heuristic: Heuristic, instance: str = "FILE") -> str:
        """How to pass the heuristic's options by hand, or "" if they are compiled in."""

    def files(self) -> list[Path]:
        """The local files and folders that a worker on another host needs for this solver."""

    def compile(self, heuristic: Heuristic) -> Variant:
        """Render and build for training. Raises `BuildError` with the compiler's message."""

    def export(self, heuristic: Heuristic, target: Path, options: ExportOptions) -> None:
        """Write the standalone solver, which decides exactly as the variant does."""

    def run_exported(self, heuristic: Heuristic, case: Case, limits: Limits) -> RunResult:
        """Time the exported binary (built on first use) on a clean copy, and check its model."""

    def prepare(self, exported: Sequence[Heuristic] = ()) -> None:
        """Build ahead of time what `compile` needs, and these heuristics' exported binaries."""
