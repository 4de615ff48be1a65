"""A portfolio's members: how they are stored, and how they become one solver."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from adssec.errors import AdssecError
from adssec.heuristics.engine_parameters import PREPROCESSING
from adssec.heuristics.heuristic import Heuristic
from adssec.runs.folder import StoredRun
from adssec.runs.journal import Record
from adssec.schedules import launcher
from adssec.solvers.builtin import BuiltinSolver
from adssec.solvers.interface import ExportOptions
from adssec.solvers.loading import load_solver
from adssec.solvers.threaded import export_threaded

# A binary's threads share one preprocessed formula.
SHARED_PARTS = tuple(parameter.name for parameter in PREPROCESSING)


@dataclass(frozen=True)
class Member:
    """Either a heuristic, or an outside solver's command."""

    name: str
    heuristic: Heuristic | None = None
    command: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        if self.heuristic:
            return self.heuristic.key
        return hashlib.sha256(ascii(self.command).encode()).hexdigest()[:16]

    def to_record(self, stock: Heuristic) -> Record:
        if self.heuristic:
            return {"name": self.name, "changes": self.heuristic.changes_from(stock)}
        return {"name": self.name, "command": list(self.command)}

    @classmethod
    def from_record(cls, record: Record, stock: Heuristic) -> "Member":
        if "changes" in record:
            return cls(record["name"], stock.with_parts(record["changes"]))
        return cls(record["name"], command=tuple(record["command"]))


def stored_members(run: StoredRun) -> tuple[list[Member], str | None]:
    """The members so far, and the sharing policy if it has been picked."""
    rounds: dict[int, list[Record]] = {}
    final: list[Record] = []
    share = None if run.settings["share"] == "auto" else run.settings["share"]
    for record in run.records():
        if record["type"] == "round":
            rounds[record["round"]], final = record["members"], []
        elif record["type"] == "result":
            final, share = record["members"], record["share"]
    records = final or [each for added in rounds.values() for each in added]
    members = [Member.from_record(each, run.stock) for each in records]
    return members or [Member("best so far", run.best_heuristic())], share


def can_share(members: Sequence[Member]) -> bool:
    return len(members) > 1 and all(member.heuristic for member in members)


def export_members(
    spec: str, members: Sequence[Member], share: str, target: Path, options: ExportOptions
) -> None:
    """One heuristic is a plain solver, several are threads, and outside solvers are processes."""
    solver = load_solver(spec)
    heuristics = [member.heuristic for member in members if member.heuristic]
    if can_share(members):
        export_threaded(heuristics, share, target, options)
    elif len(heuristics) == len(members):
        solver.export(heuristics[0], target, options)
    elif options != ExportOptions(as_minisat=options.as_minisat):
        raise AdssecError("a portfolio with outside solvers exports only as a plain binary")
    else:
        assert isinstance(solver, BuiltinSolver)
        launcher.export_launcher(
            [[_launched(solver, member)] for member in members], target, options.interface_flags()
        )


def _launched(solver: BuiltinSolver, member: Member) -> launcher.Member:
    if member.heuristic:
        return launcher.Member(member.name, binary=solver.binary(member.heuristic))
    return launcher.member_for(member.name, member.command)
