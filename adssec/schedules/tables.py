"""Reads a runtime table from whichever source the user names."""

from dataclasses import replace
from pathlib import Path

from adssec.errors import AdssecError
from adssec.schedules import aslib
from adssec.schedules.headings import columns_by_role, unit_of
from adssec.schedules.long_tables import long_runs
from adssec.schedules.runtimes import RuntimeTable, tabulate
from adssec.schedules.schedule_file import read_commands
from adssec.schedules.sheets import read_sheet
from adssec.schedules.wide_tables import wide_runs
from adssec.textfiles import read_json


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
    sheet = read_sheet(path)
    roles = columns_by_role(sheet.header)
    notes = [
        f"taking 1 in the column {heading!r} as {unit_of(heading):g} s"
        for heading in sheet.header
        if unit_of(heading) != 1
    ]
    runs = (long_runs if roles["solver"] or roles["seconds"] else wide_runs)(sheet, notes)
    table = tabulate(path, runs, cutoff, notes)
    if path.name == "runtimes.csv" and (record := path.with_name("compare.json")).exists():
        return replace(table, commands=read_commands(record, read_json(record, newest=1)))
    return table
