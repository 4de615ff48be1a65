"""A comparison's folder: its conditions, its solvers, and refusing to mix unlike times."""

import json
import math
import re
from collections.abc import Mapping, Set
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from adssec.errors import AdssecError, warn
from adssec.outputs import write_whole
from adssec.runs.entrants import Entrant, file_digest
from adssec.runs.folder import DESCRIPTION, JOURNAL
from adssec.textfiles import check_format, read_text
from adssec.version import __version__

FORMAT = 1
COMPARISON = "compare.json"
BINARIES = "solvers"
_TAKEN = (DESCRIPTION, JOURNAL, BINARIES, "runtimes.csv", "summary.*", "cactus.*", "scatter-*")


@dataclass(frozen=True)
class Conditions:
    """What all runs in one folder share."""

    cutoff: float
    threads: int
    memory: int | None

    @property
    def by_wall_clock(self) -> bool:
        return self.threads > 1

    def check(self) -> None:
        if not 0 < self.cutoff < math.inf:
            raise AdssecError(f"the cutoff must be a number of seconds above 0, not {self.cutoff}")
        if self.threads < 1:
            raise AdssecError(f"the number of threads must be at least 1, not {self.threads}")
        if self.memory is not None and self.memory < 1:
            raise AdssecError(f"the memory limit must be at least 1 MB, not {self.memory}")


def file_label(number: int, name: str) -> str:
    """A solver's name, made fit for a file's. The number keeps similar names apart."""
    return f"{number}-{re.sub(r'[^A-Za-z0-9_+-]+', '_', name)[:40]}"


def claim_folder(folder: Path) -> None:
    """Make the folder a comparison's, unless that would overwrite something else."""
    if (folder / COMPARISON).exists():
        return
    if taken := [path.name for pattern in _TAKEN for path in folder.glob(pattern)]:
        raise AdssecError(
            f"{folder} is no comparison, and holds {taken[0]}; "
            f"choose another --run, or restore its {COMPARISON}"
        )
    folder.mkdir(parents=True, exist_ok=True)
    write_whole(folder / COMPARISON, json.dumps({"format": FORMAT, "solvers": {}}) + "\n")


def enrol(
    folder: Path, conditions: Conditions, entrants: Mapping[str, Entrant], timed: Set[str]
) -> dict[str, dict[str, Any]]:
    """Build and record the solvers, and return their entries. `timed` have runs in the journal."""
    stored = _read(folder / COMPARISON)
    solvers = stored["solvers"]
    for setting, value in asdict(conditions).items():
        if timed and stored.get(setting) != value:
            raise AdssecError(
                f"{folder} was measured with --{setting} {stored.get(setting) or 'unset'}, "
                f"not {value or 'unset'}; keep that, or choose another --run"
            )
    for name, entrant in entrants.items():
        if name in timed:
            for part, value in solvers.get(name, {}).get("identity", {"command": ""}).items():
                if entrant.identity.get(part) != value:
                    raise _changed(folder, name, part)
    for name, entrant in entrants.items():
        earlier = solvers.setdefault(name, {}) if name in timed else {}
        solvers[name] = entry = {"command": entrant.command, "identity": entrant.identity}
        if entrant.output:
            entry["output"] = entrant.output
        if entrant.is_kept:
            binary = folder.absolute() / BINARIES / file_label(list(solvers).index(name) + 1, name)
            is_intact = binary.exists() and file_digest(binary) == earlier.get("binary_digest")
            if not is_intact:
                if earlier and binary.exists():
                    warn(f"{binary} is damaged, and is made again")
                binary.parent.mkdir(exist_ok=True)
                entrant.write_binary(binary)
            entry["command"] = [word.replace("{binary}", str(binary)) for word in entrant.command]
            entry["binary_digest"] = digest = file_digest(binary)
            if earlier.get("binary_digest", digest) != digest:
                raise _changed(folder, name, "binary")
    stored = {"format": FORMAT, "adssec": __version__, **asdict(conditions), "solvers": solvers}
    write_whole(folder / COMPARISON, json.dumps(stored, indent=2) + "\n")
    return {name: solvers[name] for name in entrants}


def _changed(folder: Path, name: str, part: str) -> AdssecError:
    return AdssecError(
        f"the {part} of '{name}' has changed since it was timed in {folder}; "
        "give the solver a new name, or choose another --run"
    )


def _read(path: Path) -> dict[str, Any]:
    try:
        stored: dict[str, Any] = json.loads(read_text(path))
        check_format(path, stored["format"], FORMAT)
        return stored | {"solvers": {name: dict(e) for name, e in stored["solvers"].items()}}
    except (ValueError, KeyError, TypeError, AttributeError):
        raise AdssecError(f"{path} is damaged; restore it from a copy") from None
