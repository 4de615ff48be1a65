"""Runs from a table with a row for each instance and a column for each solver."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from adssec.errors import AdssecError
from adssec.schedules import cells, headings
from adssec.schedules.long_tables import has_failed
from adssec.schedules.names import configured_name, instance_names, varying
from adssec.schedules.runtimes import Run
from adssec.schedules.sheets import Sheet

# Meant as a time, such as "-1", "1:23" or "1m30s", though it cannot be read as one.
_LIKE_A_TIME = re.compile(r"[-<~]?\s*\d[\d.,:' ]*((ms|s|m|min|h)(\d.*|\b.*)|[(*±].*)?")


def wide_runs(sheet: Sheet, notes: list[str]) -> list[Run]:
    roles = headings.columns_by_role(sheet.header)
    first = _instance_column(sheet, roles["instance"])
    sheet = replace(sheet, rows=[r for r in sheet.rows if not headings.is_summary(r[1][first])])
    labels = [n for n in roles["configuration"] if not _is_solver(sheet, n)]
    labels = sorted({n for found in varying(sheet, sheet.column(first), labels) for n in found})
    configurations = [tuple(row[n] for n in labels) for _, row in sheet.rows]
    outcomes = _solver_columns(sheet, first, [*labels, *roles["cutoff"], *roles["repeat"]], notes)
    reader = cells.TimeReader(sheet.path, (cell for n in outcomes for cell in sheet.column(n)))
    units = [headings.unit_of(heading) for heading in sheet.header]
    instances = instance_names(sheet, first, configurations, notes)
    runs = []
    for (line, row), instance, configuration in zip(
        sheet.rows, instances, configurations, strict=True
    ):
        place = f"{sheet.path}, line {line}"
        if not row[first]:
            raise AdssecError(f"{place}: the instance is empty; fill it in")
        cutoff = next((reader.time(line, row[n], units[n])[0] for n in roles["cutoff"]), None)
        for column, own in outcomes.items():
            said = [row[n] for n in own]
            failed = has_failed(place, said)
            time, bound = (
                (math.inf, None) if failed else reader.time(line, row[column], units[column])
            )
            wrong = any(map(cells.is_wrong, (*said, row[column])))
            known = not all(map(cells.is_empty, said))
            solver = configured_name(sheet.header[column], configuration)
            runs.append(Run(instance, solver, time, known, wrong, cutoff or bound))
    return runs


def _instance_column(sheet: Sheet, named: Sequence[int]) -> int:
    if named:
        return named[0]
    first = next((n for n in range(len(sheet.header)) if any(sheet.column(n))), 0)
    if any(cells.is_runtime(cell) and not cell.isdigit() for cell in sheet.column(first)):
        raise AdssecError(
            f"{sheet.path}: the first column holds runtimes; add one named 'instance'"
        )
    return first


def _solver_columns(
    sheet: Sheet, first: int, taken: Sequence[int], notes: list[str]
) -> dict[int, list[int]]:
    """Each solver's column, and those that say how its runs ended."""
    header = sheet.header
    # Columns without a heading to the left of the instances are row numbers.
    columns = [
        n
        for n, name in enumerate(header)
        if n not in (first, *taken) and (name or (n > first and any(sheet.column(n))))
    ]
    # If nothing looks like a solver, reading every column finds the cell that is to blame.
    solvers = [n for n in columns if _is_solver(sheet, n)] or [
        n for n in columns if _is_text(sheet.column(n))
    ]
    names = [header[n] for n in solvers]
    if not names:
        raise AdssecError(
            f"{sheet.path}: none of {', '.join(header)} seems to hold runtimes; "
            "head each solver's column with its name"
        )
    if not all(names) or len(set(names)) < len(names):
        raise AdssecError(
            f"{sheet.path}: a solver's heading is empty or repeated; name each column once"
        )
    if all(map(cells.is_runtime, names)):
        raise AdssecError(f"{sheet.path} has no header; add one such as 'instance,SOLVER1,SOLVER2'")
    others = [n for n in columns if n not in solvers]
    endings = [n for n in others if any(map(cells.is_outcome, sheet.column(n)))]
    owners = [headings.owner_of(heading) for heading in header]
    outcomes = {s: [n for n in endings if owners[n] and owners[n] == owners[s]] for s in solvers}
    if skipped := [header[n] for n in others if not any(n in own for own in outcomes.values())]:
        notes.append(
            f"skipping the column(s) {', '.join(map(repr, skipped))}, which seem to be no solvers; "
            "rename one that is"
        )
    _note_doubts(sheet, solvers, notes)
    return outcomes


def _is_solver(sheet: Sheet, number: int) -> bool:
    heading, column = sheet.header[number], sheet.column(number)
    if headings.is_summary(heading) or _is_text(column):
        return False
    roles = headings.columns_by_role([heading])
    if (roles["outcome"] or roles["expected"]) and not any(map(cells.is_number, column)):
        return False
    # A solver may be called "restarts" or "size", but only a solver times out.
    if _has_timeouts(column):
        return True
    if headings.is_plainly_a_feature(heading):
        return False
    counted = headings.names_a_count(heading) or any(roles.values())
    if not (headings.names_a_figure(heading) or (counted and _is_whole(column))):
        return True
    return headings.may_name_a_solver(heading) and _reaches_the_cutoff(sheet, number)


def _reaches_the_cutoff(sheet: Sheet, number: int) -> bool:
    """Whether its largest number is another column's too, as where timeouts are numbers."""
    plain = [n for n, heading in enumerate(sheet.header) if not _sounds_like_a_feature(heading)]
    own = _largest(sheet.column(number))
    others = (sheet.column(n) for n in plain if n != number)
    return own > 0 and any(_largest(each) == own and not _has_timeouts(each) for each in others)


def _has_timeouts(column: Sequence[str]) -> bool:
    return any(cells.is_failure(cell) or cell.startswith(">") for cell in column)


def _sounds_like_a_feature(heading: str) -> bool:
    return headings.names_a_count(heading) or headings.names_a_figure(heading)


def _largest(column: Sequence[str]) -> float:
    return max((float(cell) for cell in column if re.fullmatch(r"\d+\.?\d*", cell)), default=0)


def _is_text(column: Sequence[str]) -> bool:
    """Whether a column holds words alone, such as each instance's family, hash or answer."""
    words = [cell for cell in column if not (cells.is_empty(cell) or cells.is_failure(cell))]
    timed = (cells.is_number(cell) or _LIKE_A_TIME.fullmatch(cell) for cell in words)
    return bool(words) and not any(timed)


def _is_whole(column: Sequence[str]) -> bool:
    filled = [cell for cell in column if not cells.is_empty(cell)]
    return bool(filled) and all(_is_whole_number(cell) for cell in filled)


def _is_whole_number(cell: str) -> bool:
    if re.fullmatch(r"\d+(\.\d+)?([eE]\+?\d+)?", cell):
        return float(cell).is_integer()
    return bool(re.fullmatch(r"[1-9]\d{0,2}([,' ]\d{3})+", cell))


def _note_doubts(sheet: Sheet, solvers: Sequence[int], notes: list[str]) -> None:
    """Under an unknown heading, a count stands out only as whole numbers among real times."""
    whole = [n for n in solvers if _is_whole(sheet.column(n))]
    doubtful = [
        sheet.header[n]
        for n in solvers
        if _sounds_like_a_feature(sheet.header[n]) or (n in whole and len(whole) < len(solvers))
    ]
    if doubtful:
        notes.append(
            f"taking the column(s) {', '.join(map(repr, doubtful))} as solvers, though they look "
            "like features; remove one that is no solver"
        )
