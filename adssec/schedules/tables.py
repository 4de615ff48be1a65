"""Reads a runtime table from whichever source the user names."""

from dataclasses import replace
from pathlib import Path

from adssec.errors import AdssecError
from adssec.schedules import aslib
from adssec.schedules.csv_tables import read_csv_runs
from adssec.schedules.runtimes import RuntimeTable, tabulate
from adssec.schedules.schedule_file import read_commands, read_json


def read_table(source: Path, cutoff: float | None = None) -> RuntimeTable:
    """From a CSV file, the folder that `compare` leaves, or an ASlib scenario's folder."""
    if source.name == aslib.RUNS_FILE:
        source = source.parent
    if (source / aslib.RUNS_FILE).is_file():
        return aslib.read_scenario(source, cutoff)
    path = source / "runtimes.csv" if source.is_dir() else source
    if source.is_dir() and not path.exists():
        raise AdssecError(
            f"{source} holds neither runtimes.csv nor {aslib.RUNS_FILE}; name a CSV file, "
            "a folder from 'adssec compare' or an ASlib scenario"
        )
    if path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise AdssecError(f"{path} is a workbook; save the sheet as CSV")
    table = tabulate(path, read_csv_runs(path), cutoff)
    if path.name == "runtimes.csv" and (record := path.with_name("compare.json")).exists():
        return replace(table, commands=read_commands(record, read_json(record, newest=1)))
    return table
