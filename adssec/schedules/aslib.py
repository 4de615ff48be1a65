"""Reads the runs, the cutoff and the folds of an ASlib scenario."""

import csv
import re
from dataclasses import replace
from pathlib import Path

from adssec.errors import AdssecError
from adssec.schedules.csv_tables import Row, long_runs
from adssec.schedules.runtimes import RuntimeTable, tabulate
from adssec.textfiles import read_text

RUNS_FILE = "algorithm_runs.arff"


def read_scenario(folder: Path, cutoff: float | None) -> RuntimeTable:
    description = read_text(folder / "description.txt")
    header, rows = _read_arff(folder / RUNS_FILE)
    if _first_value(description, "performance_type") not in ("runtime", ""):
        raise AdssecError(f"{folder} measures solution quality; a schedule needs runtimes")
    measure = _first_value(description, "performance_measures").lower()
    header = ["seconds" if name == measure else name for name in header]
    runs = long_runs(folder / RUNS_FILE, header, rows)
    if re.fullmatch(r"\d+\.?\d*", stated := _first_value(description, "algorithm_cutoff_time")):
        runs = [replace(run, cutoff=float(stated)) for run in runs]
    table = tabulate(folder, runs, cutoff)
    folds = _read_folds(folder / "cv.arff")
    if not folds.keys() >= set(table.instances):
        return table
    return replace(table, folds=tuple(folds[instance] for instance in table.instances))


def _first_value(description: str, key: str) -> str:
    """A top-level YAML key's value, or the first item of its list."""
    match = re.search(rf"^{key}:[ \t]*(?:\n\s*- |\[)?([^\n,\]#]*)", description, re.M)
    return match[1].strip(" '\"") if match else ""


def _read_arff(path: Path) -> tuple[list[str], list[Row]]:
    # SciPy's ARFF reader has no string attributes, and every ASlib file has one.
    header, rows = [], []
    for number, line in enumerate(map(str.strip, read_text(path).split("\n")), 1):
        if attribute := re.match(r"""@attribute\s+('[^']*'|"[^"]*"|\S+)""", line, re.I):
            header.append(attribute[1].strip("'\"").lower())
        elif line and line[0] not in "@%":
            quote = "'" if re.search(r"(^|,)\s*'", line) else '"'
            cells = next(csv.reader([line], quotechar=quote, skipinitialspace=True))
            rows.append((number, [cell.strip() for cell in cells]))
    return header, rows


def _read_folds(path: Path) -> dict[str, int]:
    """Each instance's fold in the first repetition."""
    if not path.exists():
        return {}
    header, rows = _read_arff(path)
    folds = {}
    for line, cells in rows:
        row = dict(zip(header, cells, strict=False))
        try:
            if float(row.get("repetition", 1)) == 1:
                folds[row["instance_id"]] = int(float(row["fold"]))
        except (KeyError, ValueError, OverflowError):
            raise AdssecError(f"{path}, line {line}: expected instance, repetition, fold") from None
    return folds
