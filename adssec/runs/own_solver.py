"""What a run keeps about a user's own solver: its sources, its tested programs and its faults.

The report reads this record, since the solver itself may be gone by then.
"""

import json
import shlex
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path

from adssec.errors import AdssecError, DamagedError, warn
from adssec.heuristics.files import heuristic_file_text
from adssec.heuristics.heuristic import Heuristic
from adssec.outputs import replacing, write_whole
from adssec.outside.source_files import file_digest, is_code
from adssec.outside.wrapping import install_binary, is_whole
from adssec.records import JournalRecord, Result
from adssec.runs.folder import SOLVER, StoredRun
from adssec.runs.journal import Record
from adssec.solvers.interface import ANSWERS, Case, ExportOptions, Outcome, Solver
from adssec.solvers.reading import clean_copy
from adssec.textfiles import read_json

FORMAT = 1
RECORD = "solver.json"
TESTED = "tested"
FAULTS = "faults"
_MOST_NAMED = 4
_MOST_FAULTS = 10
_FAILURES = (Outcome.CRASH, Outcome.WRONG)


def read_record(folder: Path) -> Record:
    """Empty for the built-in solvers, and for runs of the first release."""
    try:
        return read_json(folder / RECORD, FORMAT) if (folder / RECORD).is_file() else {}
    except DamagedError:
        warn(
            f"{folder / RECORD} is damaged, so changes to the solver go unseen; "
            "'adssec resume' writes it again"
        )
        return {}


def _update(folder: Path, **fields: object) -> None:
    record = read_record(folder) | {"format": FORMAT, **fields}
    write_whole(folder / RECORD, json.dumps(record, indent=2) + "\n")


def note_sources(folder: Path, solver: Solver) -> None:
    if sources := solver.identity():
        _update(folder, sources=sources, terminals=solver.space.meanings)


def check_sources(folder: Path, solver: Solver, accept: bool = False) -> bool:
    """Whether the solver is still the run's. Unless changes are accepted, they are an error."""
    if not (before := read_record(folder).get("sources")):
        return True
    changes = list(_changes(before, solver.identity()))
    if changes and not accept:
        more = f", and {len(changes) - _MOST_NAMED} more" * (len(changes) > _MOST_NAMED)
        raise AdssecError(
            f"the solver is not the one that {folder} measured: {', '.join(changes[:_MOST_NAMED])}"
            f"{more}; undo that, or give export or resume --accept-changes"
        )
    return not changes


def _changes(before: Mapping[str, str], now: Mapping[str, str]) -> Iterator[str]:
    for name in sorted(before.keys() | now.keys()):
        if name not in now:
            yield f"{name} is gone"
        elif name in before and before[name] != now[name]:
            yield f"{name} has changed"
        # A build may take in all the code that it finds, but not notes or results.
        elif name not in before and is_code(Path(name)):
            yield f"{name} is new"


def forget_programs(folder: Path) -> None:
    """They were built from a source that has changed."""
    shutil.rmtree(folder / TESTED, ignore_errors=True)
    _update(folder, shipped=None)


def tested_program(folder: Path, solver: Solver, heuristic: Heuristic) -> Path:
    """Built once, because another build of the same source may be another program."""
    program = (folder / TESTED / heuristic.key).absolute()
    if not is_whole(program):
        if program.exists():
            warn(f"{program} is cut off, and is built again")
        check_sources(folder, solver)
        with replacing(program) as draft:
            solver.export(heuristic, draft, ExportOptions())
    return program


def ship(folder: Path, solver: Solver, heuristic: Heuristic, target: Path) -> None:
    """Write the program that the run's test has timed."""
    if solver.can.reproducible:
        check_sources(folder, solver)
        solver.export(heuristic, target, ExportOptions())
    else:
        install_binary(tested_program(folder, solver, heuristic), target)


def shipped_program(run: StoredRun) -> Path | None:
    """The run's solver, if it is the very file that was tested and nothing was searched since."""
    program, digest = run.folder / SOLVER, read_record(run.folder).get("shipped")
    if not (digest and program.is_file() and file_digest(program) == digest):
        return None
    kinds = [record["type"] for record in run.records()]
    return program if kinds[-1:] == ["result"] else None


def note_result(run: StoredRun, solver: Solver) -> list[str]:
    """Once a run has finished. Returns the lines that tell its user."""
    if not solver.identity():
        return []
    records = list(run.records())
    result = [record for record in records if record["type"] == "result"][-1]
    members = result.get("members", [{"changes": run.best_heuristic().parts()}])
    exported = [run.stock.with_parts(each["changes"]) for each in members if "changes" in each]
    commands = [solver.command_line(each) for each in exported]
    commands = commands if solver.space.parameters else []
    faults = _faults(run, solver, records, result)
    _update(run.folder, shipped=file_digest(run.folder / SOLVER), commands=commands, faults=faults)
    lines = [f"command line: {command}" for command in commands]
    if faults:
        lines.append("some settings crashed or answered wrongly; the report shows how to repeat it")
    return lines


def _faults(
    run: StoredRun, solver: Solver, records: list[JournalRecord], result: Result
) -> list[Record]:
    """The first few, each with its formula as the solver got it and a way to run it again."""
    instances = [record for record in records if record["type"] == "instances"][-1]["instances"]
    faults: dict[str, Record] = {}
    for number, heuristic, failed in _failed_runs(run.stock, records, result):
        if heuristic.key not in faults and len(faults) < _MOST_FAULTS:
            instance = instances[failed["instance"]]
            shuffle, truncated = failed.get("shuffle", 0), run.settings["accept_truncated"]
            case = Case(run.locate(instance), shuffle, truncated)
            faults[heuristic.key] = {
                "id": number,
                "outcome": failed["outcome"],
                "message": failed.get("message", ""),
                "instance": instance["path"],
                "command": _repetition(run.folder, solver, heuristic, case),
            }
    return list(faults.values())


def _failed_runs(
    stock: Heuristic, records: list[JournalRecord], result: Result
) -> Iterator[tuple[int | None, Heuristic, Record]]:
    """Those of the search, and then those of its finalists and its winner in later stages."""
    for record in (each for each in records if each["type"] == "evaluation"):
        team = [record.get("changes", {}), *record.get("partners", ())]
        for run in (run for run in record["runs"] if run["outcome"] in _FAILURES):
            heuristic = stock.with_parts(team[run.get("member", 0)])
            yield record.get("extends", record["id"]), heuristic, run
    for each in filter(None, [*result.get("finalists", ()), result.get("winner")]):
        heuristic = stock.with_parts(each["changes"])
        for measured in (each for each in records if each["type"] == "measurement"):
            runs = dict(zip(measured["entrants"], measured["runs"], strict=True))
            if heuristic.key not in runs:
                continue
            run = runs[heuristic.key] | {"instance": measured["instance"]}
            if {run["outcome"], runs.get(stock.key, run)["outcome"]} == set(ANSWERS):
                message = "it contradicts the stock solver"
                run |= {"outcome": str(Outcome.WRONG), "message": message}
            if run["outcome"] in _FAILURES:
                yield each["id"], heuristic, run


def _repetition(folder: Path, solver: Solver, heuristic: Heuristic, case: Case) -> str:
    stem = (folder / FAULTS / heuristic.key).absolute()
    formula, file = stem.with_suffix(".cnf"), stem.with_suffix(".toml")
    install_binary(clean_copy(case), formula)
    if solver.can.reproducible:
        return solver.command_line(heuristic, str(formula))
    write_whole(file, heuristic_file_text(heuristic, solver.spec))
    export = shlex.join(["adssec", "export", str(file), "-o", str(stem)])
    return f"{export} && {shlex.join([str(stem), str(formula)])}"
