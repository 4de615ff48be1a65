"""Finding a heuristic and its solver in a run folder, a heuristic file or by name."""

from pathlib import Path

from adssec.errors import AdssecError, did_you_mean
from adssec.heuristics.files import read_heuristic_file
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.named import TEMPLATES, named_heuristics
from adssec.runs.folder import DESCRIPTION, StoredRun
from adssec.solvers.loading import load_solver

# Marks a built-in name, where a bare word would mean a file or a program.
NAME_PREFIX = "adssec:"


def load_heuristic(source: str, solver: str | None) -> tuple[str, Heuristic]:
    """The solver's spec and the heuristic. `solver` serves only a source that names none."""
    path, names = Path(source), named_heuristics()
    if source and (path / DESCRIPTION).is_file():
        run = StoredRun.open(path)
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
        return loaded.spec, loaded.space.checked(file.parts)
    except AdssecError as error:
        raise AdssecError(f"{source}: {error}") from None
