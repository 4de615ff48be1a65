"""For `resume`: making again the files of a run folder that follow from its others."""

import contextlib
import itertools
from collections.abc import Callable
from pathlib import Path

from adssec.errors import AdssecError, warn
from adssec.heuristics.files import heuristic_file_text
from adssec.instances.collect import collect_instances
from adssec.outputs import write_whole
from adssec.outside.wrapping import is_whole
from adssec.runs.folder import GENERATED, HEURISTIC, JOURNAL, StoredRun
from adssec.runs.own_solver import check_sources, note_result, note_sources, read_record
from adssec.solvers.interface import Solver


def keep_lost_results(run: StoredRun) -> None:
    """The run will write others, and the journal could not make these again."""
    names = (run.folder / f"earlier-{number}" for number in itertools.count(1))
    aside = next(name for name in names if not name.exists())
    kept = [path for path in (run.product, run.folder / HEURISTIC) if path.exists()]
    for path in kept:
        aside.mkdir(exist_ok=True)
        path.rename(aside / path.name)
    results = f", and its former results are in {aside}" * bool(kept)
    warn(f"{run.folder / JOURNAL} has lost records; the run goes on from what is left{results}")


def mend_instances(run: StoredRun) -> None:
    """Those from datasets and archives. One whose archive is gone is named when it is read."""
    listed = [e for r in run.records() if r["type"] == "instances" for e in r["instances"]]
    own = [run.folder / e["relative"] for e in listed if e["relative"].startswith(f"{GENERATED}/")]
    missing = [path for path in own if not path.exists()]
    for source in (*run.sources, *run.settings["test"]) if own else ():
        with contextlib.suppress(AdssecError):
            collect_instances([source], run.folder / GENERATED)
    if made := sum(map(Path.exists, missing)):
        warn(f"{made} missing files of {run.folder / GENERATED} are made again")


def mend_results(run: StoredRun, solver: Solver, export: Callable[[Path], object]) -> None:
    """Of a run that has finished."""
    if run.command == "evolve":
        path = run.folder / HEURISTIC
        text = heuristic_file_text(
            run.best_heuristic(), run.settings["solver"], run.shaping_hashes()
        ).encode()
        found = path.read_bytes() if path.exists() else b""
        # Any other change is the user's.
        if found != text and text.startswith(found):
            warn(f"{path} is cut off or missing, and is written again")
            write_whole(path, text)
    if not check_sources(run.folder, solver, accept=True):
        return
    record = read_record(run.folder)
    if is_lost := not is_whole(program := run.product):
        warn(f"{program} is cut off or missing, and is built again")
        export(program)
    if is_lost or not record or record.get("faults"):
        note_sources(run.folder, solver)
        note_result(run, solver)
