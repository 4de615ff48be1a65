"""From what names a solver to its shared library, which is built at most once."""

import contextlib
import hashlib
import os
import threading
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from adssec.errors import AdssecError
from adssec.resources import SOLVER_TEMPLATES, cache_folder
from adssec.seals import sealed, unsealed

if TYPE_CHECKING:
    from adssec.analysis.run import Run
    from adssec.heuristics.heuristic import Heuristic

Source: TypeAlias = "Run | Heuristic | str | Path | None"

# It overrides every source, which is how `evolve --app` puts each candidate into a program.
LIBRARY_VARIABLE = "ADSSEC_LIBRARY"

_built: dict[str, str] = {}
_lock = threading.Lock()


def library_of(source: Source) -> str:
    if chosen := os.environ.get(LIBRARY_VARIABLE):
        return str(Path(chosen).absolute())
    place = getattr(source, "folder", source)
    if isinstance(place, str | Path) and _is_binary(place):
        return str(Path(place).absolute())
    identity = _identity(place)
    with _lock:
        if identity not in _built:
            _built[identity] = _built_once(source, identity)
        return _built[identity]


def _is_binary(path: str | Path) -> bool:
    with contextlib.suppress(OSError, ValueError), Path(path).open("rb") as file:
        return file.read(4) == b"\x7fELF"
    return False


def _identity(place: object) -> str:
    """It changes whenever the heuristic does, and takes no loading of it."""
    if place is None:
        return ""
    if not isinstance(place, str | Path):
        if not hasattr(place, "parts"):
            raise AdssecError(f"{place!r} is no run, heuristic, name or library")
        return str(place.parts())
    path = Path(place)
    with contextlib.suppress(OSError, ValueError):
        if path.is_file():
            return f"{place} {path.read_bytes()!r}"
        journal = (path / "journal.jsonl").stat()
        return f"{path.absolute()} {journal.st_size} {journal.st_mtime_ns}"
    return f"name {place}"


@cache
def _installation() -> str:
    """Stamps of all that a library is built from. A digest of it would take ten times as long."""
    package = Path(__file__).parent.parent
    folders = [package / "heuristics", package / "engine", SOLVER_TEMPLATES]
    folders += [each for each in SOLVER_TEMPLATES.iterdir() if each.is_dir()]
    files = (entry for folder in folders for entry in os.scandir(folder) if entry.is_file())
    return str(sorted((e.path, e.stat().st_size, e.stat().st_mtime_ns) for e in files))


def _built_once(source: Source, identity: str) -> str:
    key = f"{_installation()} {os.uname().machine} {os.environ.get('CXX')} {identity}"
    digest = hashlib.sha256(key.encode(errors="surrogateescape")).hexdigest()[:20]
    kept = cache_folder() / f"{digest}-python.so"
    with contextlib.suppress(FileNotFoundError):
        os.utime(kept)
        if unsealed(kept.read_bytes()) is not None:
            return str(kept)

    from adssec.api.exports import export
    from adssec.outputs import write_whole
    from adssec.processes.scratch import scratch_folder

    built = export(source, scratch_folder() / kept.name, form="library")
    write_whole(kept, sealed(built.read_bytes()))
    return str(kept)
