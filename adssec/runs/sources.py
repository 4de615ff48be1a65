"""Finding a heuristic and its solver in a run folder, a heuristic file or by name."""

import os
from pathlib import Path

from adssec.errors import AdssecError, did_you_mean
from adssec.heuristics.files import read_heuristic_file
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.named import TEMPLATES, named_heuristics
from adssec.loading import load_solver
from adssec.runs.folder import DESCRIPTION, HEURISTIC, LIBRARY, SOLVER, StoredRun

# Marks a built-in name, where a bare word would mean a file or a program.
NAME_PREFIX = "adssec:"


def load_heuristic(source: str, solver: str | None) -> tuple[str, Heuristic]:
    """The solver's spec and the heuristic. `solver` serves only a source that names none."""
    path, names = Path(source), named_heuristics()
    if source and (path / DESCRIPTION).is_file():
        run = StoredRun.open(path)
        run.check_records()
        return str(run.settings["solver"]), run.best_heuristic()
    if (name := source.removeprefix(NAME_PREFIX)) in names:
        file = names[name]
    elif path.is_file():
        file = read_heuristic_file(path)
        if file.solver and file.solver.lower().endswith(".toml"):
            beside = path.parent / file.solver
            file = file._replace(solver=str(beside)) if beside.is_file() else file
    elif source and path.is_dir():
        raise AdssecError(f"{source} is not a run folder: it has no {DESCRIPTION}")
    else:
        raise AdssecError(
            f"'{source}' is no run folder, heuristic file or built-in name; "
            + did_you_mean(name, names)
        )
    loaded = load_solver(file.solver or solver or TEMPLATES[0])
    try:
        return loaded.spec, file.heuristic_in(loaded.space)
    except AdssecError as error:
        raise AdssecError(f"{source}: {error}") from None


def run_around(source: str) -> Path | None:
    """The run folder that this is, or whose heuristic file it is."""
    path = Path(source)
    folder = path.parent if path.name == HEURISTIC else path
    return folder if source and os.path.isfile(folder / DESCRIPTION) else None  # noqa: PTH113


def shaping_hashes(source: str) -> set[str]:
    """The instances that shaped a run folder, its solver or a heuristic file. Others have none."""
    # Unlike pathlib, this takes an overlong formula for a missing file.
    is_file = os.path.isfile
    if source.removeprefix(NAME_PREFIX) in named_heuristics() and not is_file(
        f"{source}/{DESCRIPTION}"
    ):
        return set()
    path, seen = Path(source), set[str]()
    if is_file(path):
        if path.suffix.lower() == ".toml" or not os.access(path, os.X_OK):
            seen.update(read_heuristic_file(path).seen)
        # The first release left no hashes in a run's files, but the folder around them knows.
        path = path.resolve()
        path = path.parent if path.name in (HEURISTIC, SOLVER, LIBRARY) else path
    if source and is_file(path / DESCRIPTION):
        seen.update(StoredRun.open(path).shaping_hashes())
    return seen
