"""The files that an export reads or that its solver needs, which it must not replace."""

import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from adssec.heuristics.named import named_heuristics
from adssec.loading import load_solver
from adssec.portfolios.members import stored_members
from adssec.runs import folder as files
from adssec.runs.folder import StoredRun
from adssec.runs.own_solver import RECORD
from adssec.runs.sources import load_heuristic
from adssec.textfiles import read_json

MANYSAT = "manysat"


def schedule_inputs(schedule: Path, commands: Iterable[Sequence[str]]) -> Iterator[str | Path]:
    from adssec.schedules.schedule_file import FORMAT, read_commands

    yield schedule
    stored = read_commands(schedule, read_json(schedule, FORMAT))
    yield from _named_in([*stored.values(), *commands])


def solver_inputs(
    source: str | None, run: StoredRun | None, solver: str | None
) -> Iterator[str | Path]:
    if solver and solver.lower().endswith(".toml"):
        yield solver
    if run:
        yield from _run_inputs(run)
        if run.command == "portfolio":
            yield from _named_in(member.command for member in stored_members(run)[0])
        solver = run.settings["solver"]
    elif source is not None:
        if source not in named_heuristics():
            yield source
        solver = load_heuristic(source, solver)[0]
    for path in load_solver(solver).files() if solver and solver != MANYSAT else ():
        yield path
        # A program in a tree is a build's product or an earlier export.
        yield from (each for each in path.rglob("*") if not os.access(each, os.X_OK))


def _run_inputs(run: StoredRun) -> Iterator[str | Path]:
    yield from (run.folder / name for name in (files.DESCRIPTION, files.JOURNAL, files.HEURISTIC))
    yield run.folder / RECORD
    yield from (*run.sources, *run.settings["test"])
    for record in run.records():
        if record["type"] == "instances":
            yield from map(run.locate, record["instances"])
            return


def _named_in(commands: Iterable[Sequence[str]]) -> Iterator[str]:
    for command in filter(None, commands):
        yield from (shutil.which(command[0]) or command[0], *command[1:])
