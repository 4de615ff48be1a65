"""Reads the runs, the cutoff and the folds of an ASlib scenario."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import arff
import yaml

from adssec.errors import AdssecError
from adssec.schedules.cells import is_empty
from adssec.schedules.long_tables import long_runs
from adssec.schedules.runtimes import RuntimeTable, tabulate
from adssec.schedules.sheets import Sheet
from adssec.textfiles import read_text

RUNS_FILE = "algorithm_runs.arff"


def read_scenario(folder: Path, cutoff: float | None) -> RuntimeTable:
    path = folder / "description.txt"
    description = _read_description(path)
    kinds = [kind.lower() for kind in _values(description, "performance_type")] or ["runtime"]
    if "runtime" not in kinds:
        raise AdssecError(f"{folder} measures {kinds[0]}; a schedule needs runtimes")
    measures = _values(description, "performance_measures")[kinds.index("runtime") :]
    sheet = _read_arff(folder / RUNS_FILE)
    if measures:
        header = ["seconds" if name == measures[0].lower() else name for name in sheet.header]
        sheet = replace(sheet, header=header)
    notes: list[str] = []
    runs = long_runs(sheet, notes)
    for text in _values(description, "algorithm_cutoff_time")[:1]:
        if stated := _seconds(text):
            runs = [replace(run, cutoff=stated) for run in runs]
        elif not cutoff:
            raise AdssecError(
                f"{path}: algorithm_cutoff_time is {text!r}; write seconds, or give --cutoff"
            )
    table = tabulate(folder, runs, cutoff, notes)
    folds = _read_folds(folder / "cv.arff")
    if not folds.keys() >= set(table.instances):
        return table
    return replace(table, folds=tuple(folds[instance] for instance in table.instances))


def _read_description(path: Path) -> dict[str, Any]:
    # ASlib writes a bare ? for an unknown value, which YAML takes for the start of a key.
    text = re.sub(r"(?<=[:-] ) *\? *$", "'?'", read_text(path), flags=re.M)
    try:
        # This loader makes only text, lists and tables.
        description = yaml.load(text.replace("\N{NO-BREAK SPACE}", " "), yaml.BaseLoader)
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None)
        place = f"{path}, line {mark.line + 1}" if mark else path
        raise AdssecError(f"{place}: not valid YAML: {problem or 'a control character'}") from None
    if not isinstance(description, dict | None):
        raise AdssecError(f"{path} is not a description; write lines such as 'KEY: VALUE'")
    return description or {}


def _values(description: dict[str, Any], key: str) -> list[str]:
    """Older scenarios write a list as one line with commas."""
    value = description.get(key, [])
    items = re.split(r",(?!\d)", value) if isinstance(value, str) else value
    return [text for item in items if not is_empty(text := str(item).strip())]


def _seconds(text: str) -> float | None:
    try:
        return seconds if 0 < (seconds := float(text)) < math.inf else None
    except ValueError:
        return None


def _read_arff(path: Path) -> Sheet:
    number = 0

    def lines() -> Iterator[str]:
        nonlocal number
        for line in read_text(path).split("\n"):
            number += 1
            # Every value is read as text: the library would cut 2.5 to 2 in an integer column,
            # and refuses dates.
            if found := re.match(r"""\s*@attribute\s+('[^']*'|"[^"]*"|\S+)""", line, re.I):
                yield f"@attribute {found[1]} string"
            else:
                yield re.sub(r"(?i)^\s*@relation\b.*", "@relation runs", line)

    try:
        content = arff.load(lines(), return_type=arff.DENSE_GEN)
        rows = [(number, [(cell or "").strip() for cell in row]) for row in content["data"]]
    except (arff.ArffException, ValueError):
        raise AdssecError(
            f"{path}, line {number}: not valid ARFF; it needs @relation, an @attribute for each "
            "value of a row, @data, and quotes around text with spaces"
        ) from None
    return Sheet(path, [name.lower() for name, _ in content["attributes"]], rows)


def _read_folds(path: Path) -> dict[str, int]:
    """Each instance's fold in the first repetition."""
    if not path.exists():
        return {}
    sheet = _read_arff(path)
    folds = {}
    for line, cells in sheet.rows:
        row = dict(zip(sheet.header, cells, strict=True))
        try:
            if float(row.get("repetition", 1)) == 1:
                folds[row["instance_id"]] = int(float(row["fold"]))
        except (KeyError, ValueError, OverflowError):
            raise AdssecError(f"{path}, line {line}: expected instance, repetition, fold") from None
    return folds
