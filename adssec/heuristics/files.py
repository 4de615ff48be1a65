"""Heuristic files: the small TOML files that users write and that runs leave behind."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from adssec.errors import AdssecError, did_you_mean
from adssec.heuristics.engine_parameters import FORMAT
from adssec.heuristics.heuristic import FIRST_READING, READING, Heuristic, Space
from adssec.textfiles import check_format, read_text, read_toml

_KEYS = ("format", "solver", "about", "seen", "reading", "formulas", "parameters")
# A file that is cut off between two lines would be read as another heuristic.
_LAST_LINE = "# The end."
_FIRST_LINE = f"# This file is whole if it has the line '{_LAST_LINE}'"


class HeuristicFile(NamedTuple):
    """What a file says. Parts that it leaves out come from the solver's stock heuristic."""

    solver: str | None
    about: str
    parts: dict[str, object]
    # The hashes of the instances that shaped it.
    seen: tuple[str, ...] = ()
    format: int = FORMAT

    def heuristic_in(self, space: Space) -> Heuristic:
        """What the file leaves out comes from the stock heuristic of its own format."""
        return space.restored(self.parts, self.format)


def read_heuristic_file(path: Path) -> HeuristicFile:
    if not (table := read_toml(path)):
        raise AdssecError(f"{path} is empty; write a heuristic in it, or restore it from a copy")
    lines = [line.strip() for line in read_text(path).split("\n")]
    if lines[0] == _FIRST_LINE and _LAST_LINE not in lines:
        raise AdssecError(
            f"{path} is cut off; restore it, or remove its first line if you have shortened it"
        )
    check_format(path, version := table.get("format", 1), FORMAT)
    for key in table:
        if key not in _KEYS:
            raise AdssecError(f"{path}: unknown key '{key}'; {did_you_mean(key, _KEYS)}")
    parts: dict[str, object] = {}
    for section in ("formulas", "parameters"):
        if not isinstance(table.get(section, {}), dict):
            raise AdssecError(f"{path}: '{section}' must be a table, headed [{section}]")
        parts |= table.get(section, {})
    solver = str(table["solver"]) if "solver" in table else None
    seen = table.get("seen", [])
    if not isinstance(seen, list) or not all(isinstance(digest, str) for digest in seen):
        raise AdssecError(f"{path}: 'seen' must be a list of hashes in quotes; restore that line")
    # Only a run writes `seen`. What users write follows the description as it is read today.
    has_options = table.get("parameters") and solver and solver.lower().endswith(".toml")
    if has_options and seen and "reading" not in table:
        parts[FIRST_READING] = True
    return HeuristicFile(solver, str(table.get("about", "")), parts, tuple(seen), version)


def heuristic_file_text(heuristic: Heuristic, solver: str, seen: Sequence[str] = ()) -> str:
    """Every part is written out, so the file keeps its meaning if a default changes."""
    lines = [_FIRST_LINE, _line("format", FORMAT), _line("solver", solver)]
    if solver.lower().endswith(".toml"):
        lines += [_line("reading", READING)]
    if seen:
        lines += ["# The instances that shaped it, on which no later run tests it."]
        lines += [f"seen = {json.dumps(list(seen))}"]
    for section, parts in heuristic.to_plain().items():
        lines += ["", f"[{section}]", *(_line(name, value) for name, value in parts.items())]
    return "\n".join([*lines, _LAST_LINE, ""])


def _line(name: str, value: object) -> str:
    key = name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False)
    return f"{key} = {json.dumps(value, ensure_ascii=False)}"
