"""Telling apart the solvers and instances that share a name in a table."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence

from adssec.schedules.headings import columns_by_role
from adssec.schedules.sheets import Sheet


def varying(sheet: Sheet, keys: Sequence[Hashable], columns: Sequence[int]) -> list[list[int]]:
    """For each row, those of the columns that differ among the rows with its key."""
    values = defaultdict(set)
    for key, (_, row) in zip(keys, sheet.rows, strict=True):
        for number in columns:
            values[key, number].add(row[number])
    return [[number for number in columns if len(values[key, number]) > 1] for key in keys]


def configured_name(solver: str, configuration: Sequence[str]) -> str:
    # Without these characters, `--with NAME=COMMAND` can take the name.
    return "/".join([solver, *(re.sub(r"[=\s]+", "_", part) for part in configuration if part)])


def instance_names(
    sheet: Sheet, column: int, solvers: Sequence[Hashable], notes: list[str]
) -> list[str]:
    """With the family in front where that parts two rows. `solvers` says whose each row is."""
    roles = columns_by_role(sheet.header)
    names = sheet.column(column)
    runs = [
        (solver, *(row[n] for n in roles["repeat"]))
        for solver, (_, row) in zip(solvers, sheet.rows, strict=True)
    ]
    # A family that is filled in on its first row alone tells nothing apart.
    families = [n for n in roles["family"] if n != column and all(sheet.column(n))]
    keys = list(zip(names, runs, strict=True))
    needed = sorted({n for found in varying(sheet, keys, families) for n in found})
    names = ["/".join(row[n] for n in (*needed, column)) for _, row in sheet.rows]
    _note_repeats(sheet, list(zip(names, runs, strict=True)), notes)
    return names


def _note_repeats(sheet: Sheet, keys: Sequence[Hashable], notes: list[str]) -> None:
    """Rows of the same name that no column numbers may be different runs altogether."""
    first: dict[Hashable, int] = {}
    pairs = [
        (earlier, line)
        for key, (line, _) in zip(keys, sheet.rows, strict=True)
        if (earlier := first.setdefault(key, line)) != line
    ]
    if pairs:
        notes.append(
            f"taking {len(pairs)} row(s) as repeats, such as line {pairs[0][1]} of line "
            f"{pairs[0][0]}; if they are not, give them names of their own"
        )
