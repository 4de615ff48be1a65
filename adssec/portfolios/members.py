"""A portfolio's members: how they are stored, and how they become one solver."""

import hashlib
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from adssec.engine.threaded import export_threaded
from adssec.errors import AdssecError
from adssec.heuristics.engine_parameters import PREPROCESSING
from adssec.heuristics.heuristic import Heuristic
from adssec.loading import load_solver
from adssec.processes.scratch import scratch_folder
from adssec.runs.folder import StoredRun
from adssec.runs.journal import Record
from adssec.schedules import launcher
from adssec.solvers.interface import ExportOptions, Solver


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


def pool_setting(run: StoredRun) -> str:
    """A run from before the setting existed does not pool, even if it is resumed."""
    return str(run.settings.get("pool", "none"))


def stored_members(run: StoredRun) -> tuple[list[Member], str | None, str | None]:
    """The members so far, and the sharing policy and pooling method if they have been picked."""
    rounds: dict[int, list[Record]] = {}
    final: list[Record] = []
    asked = run.settings["share"], pool_setting(run)
    share, pool = (None if name == "auto" else name for name in asked)
    for record in run.records():
        if record["type"] == "round":
            rounds[record["round"]], final = record["members"], []
        elif record["type"] == "result":
            final, share, pool = record["members"], record["share"], record.get("pool", "none")
    records = final or [each for added in rounds.values() for each in added]
    members = [Member.from_record(each, run.stock) for each in records]
    return members or [Member("best so far", run.best_heuristic())], share, pool


def shared_parts(solver: Solver) -> tuple[str, ...]:
    """What all members have alike: a binary's threads share one preprocessed formula."""
    return tuple(parameter.name for parameter in PREPROCESSING) if solver.can.threads else ()


def can_share(solver: Solver, members: Sequence[Member]) -> bool:
    return solver.can.threads and len(members) > 1 and all(member.heuristic for member in members)


def export_members(
    spec: str,
    members: Sequence[Member],
    share: str,
    target: Path,
    options: ExportOptions,
    pool: str = "none",
    cores: int | None = None,
) -> None:
    """One heuristic is a plain solver. Several are threads if they can be, or else processes."""
    solver = load_solver(spec)
    heuristics = [member.heuristic for member in members if member.heuristic]
    if can_share(solver, members):
        export_threaded(heuristics, share, target, options, pool, cores)
    elif len(heuristics) == len(members) == 1:
        solver.export(heuristics[0], target, options)
    elif options != ExportOptions(as_minisat=options.as_minisat):
        raise AdssecError("a portfolio with outside solvers exports only as a plain binary")
    else:
        with tempfile.TemporaryDirectory(dir=scratch_folder()) as folder:
            units = [[_launched(solver, member, Path(folder))] for member in members]
            launcher.export_launcher(units, target, options.interface_flags())


def _launched(solver: Solver, member: Member, folder: Path) -> launcher.Member:
    if not member.heuristic:
        return launcher.member_for(member.name, member.command)
    solver.export(member.heuristic, folder / member.key, ExportOptions())
    return launcher.Member(member.name, binary=folder / member.key, proves=solver.can.proofs)
