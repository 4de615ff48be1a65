"""Runs from a table with a row for each."""

import math
from collections.abc import Sequence
from dataclasses import replace

from adssec.errors import AdssecError, did_you_mean
from adssec.schedules import cells
from adssec.schedules.headings import columns_by_role, is_summary, unit_of
from adssec.schedules.names import configured_name, instance_names, varying
from adssec.schedules.runtimes import Run
from adssec.schedules.sheets import Sheet


def long_runs(sheet: Sheet, notes: list[str]) -> list[Run]:
    roles = columns_by_role(sheet.header)
    for role in ("instance", "solver", "seconds"):
        if not roles[role]:
            raise AdssecError(
                f"{sheet.path} has no '{role}' column; it has {', '.join(sheet.header)}"
            )
    instance, solver, seconds = (roles[role][0] for role in ("instance", "solver", "seconds"))
    rows = [
        (line, row)
        for line, row in sheet.rows
        if sum(map(bool, row)) > 1 and (row[solver] or not is_summary(row[instance]))
    ]
    sheet = replace(sheet, rows=rows)
    configurations = [*roles["solver"][1:], *roles["configuration"]]
    differing = varying(sheet, sheet.column(solver), configurations)
    solvers = [
        configured_name(row[solver], [row[n] for n in columns])
        for (_, row), columns in zip(rows, differing, strict=True)
    ]
    instances = instance_names(sheet, instance, solvers, notes)
    timed = [seconds, *roles["cutoff"][:1]]
    reader = cells.TimeReader(sheet.path, (cell for n in timed for cell in sheet.column(n)))
    units = {n: unit_of(sheet.header[n]) for n in timed}
    outcomes = _outcome_columns(sheet, roles["outcome"], notes)
    runs = []
    for (line, row), instance_name, solver_name in zip(rows, instances, solvers, strict=True):
        place = f"{sheet.path}, line {line}"
        if not (row[instance] and row[solver]):
            raise AdssecError(f"{place}: the instance or solver is empty; fill it in")
        said = [row[n] for n in outcomes]
        failed = has_failed(place, said)
        time, bound = (
            (math.inf, None) if failed else reader.time(line, row[seconds], units[seconds])
        )
        cutoff = next((reader.time(line, row[n], units[n])[0] for n in timed[1:]), None)
        answers = {cells.answer_in(cell) for cell in (*said, *(row[n] for n in roles["expected"]))}
        wrong = answers >= {"sat", "unsat"} or any(map(cells.is_wrong, (*said, row[seconds])))
        known = not all(map(cells.is_empty, said))
        runs.append(Run(instance_name, solver_name, time, known, wrong, cutoff or bound))
    return runs


def has_failed(place: str, outcomes: Sequence[str]) -> bool:
    """By all that a table says of a run, such as the job's status and the solver's result."""
    for cell in outcomes:
        if not (cells.is_outcome(cell) or cells.is_empty(cell)):
            hint = did_you_mean(cell.lower(), ("sat", "unsat", "ok", "timeout", "memory", "crash"))
            raise AdssecError(f"{place}: unknown outcome {cell!r}; {hint}")
    said = [cell for cell in outcomes if not cells.is_empty(cell)]
    unanswered = 0 < len(said) < len(outcomes) and not any(map(cells.is_solved, said))
    return unanswered or any(map(cells.is_failure, said))


def _outcome_columns(sheet: Sheet, columns: Sequence[int], notes: list[str]) -> list[int]:
    """Once a column says which runs were solved, another may hold something else, such as costs."""
    chosen: list[int] = []
    for number in columns:
        foreign = any(not (cells.is_outcome(c) or cells.is_empty(c)) for c in sheet.column(number))
        if foreign and any(cells.is_solved(cell) for n in chosen for cell in sheet.column(n)):
            notes.append(f"skipping the column {sheet.header[number]!r}, which holds no outcomes")
        else:
            chosen.append(number)
    return chosen
