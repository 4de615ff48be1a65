"""The summary that `adssec analyze` prints."""

import re
import textwrap
from collections.abc import Sequence
from datetime import timedelta

import pandas as pd

from adssec.analysis import tables
from adssec.analysis.effort import activity_text
from adssec.analysis.escaping import cell_text, is_number_column, printable
from adssec.analysis.groups import group_runs, summarise_groups
from adssec.analysis.run import Run, history_of
from adssec.runs.findings import change_lines, counted

_WIDTH = 100


def describe(summary: tables.Summary) -> str:
    """One line that says which run this is."""
    return (
        f"{summary['folder']}: {summary['command']}, {summary['state']}, "
        f"{counted(summary['evaluations'], 'evaluation')} "
        f"in {timedelta(seconds=round(summary['seconds']))}"
    )


def _table(frame: pd.DataFrame) -> list[str]:
    columns = []
    for name, column in frame.items():
        cells = [str(name), *map(cell_text, column)]
        pad = str.rjust if is_number_column(column) else str.ljust
        width = max(map(len, cells))
        columns.append([pad(cell, width) for cell in cells])
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]


def _verdict(verdict: tables.Summary) -> list[str]:
    # A path must stay in one piece.
    wrap = textwrap.TextWrapper(_WIDTH, break_long_words=False, break_on_hyphens=False).wrap
    cautions = [f"Caution: {caution}" for caution in verdict["cautions"]]
    paragraphs = [f"{verdict['headline']}.", verdict["detail"], *cautions]
    return [line for paragraph in paragraphs for line in wrap(paragraph)]


def _effort(summary: tables.Summary) -> list[str]:
    effort = summary["effort"]
    if not (total := sum(effort["seconds"].values())):
        return []
    shares = "; ".join(
        f"{activity_text(name)} {spent / total:.0%}" for name, spent in effort["seconds"].items()
    )
    use = f" They were busy {effort['worker_use']:.0%} of the time." if effort["worker_use"] else ""
    text = f"The workers' time: {shares}.{use}"
    return [*_table(tables.counts(summary)), *textwrap.wrap(text, _WIDTH)]


def _best(run: Run, summary: tables.Summary) -> list[list[str]]:
    history = history_of(run)
    if summary["portfolio"]:
        return [_table(tables.members(history)), _table(tables.growth(history))]
    best = "; ".join(map(str.strip, change_lines(summary["best"]["changes"]))) or "the stock solver"
    lines = [f"{'Exported' if run.finished else 'Best so far'}: {best}"]
    if not run.finished and summary["training_score"] is not None:
        lines.append(f"Training score: {summary['training_score']:.3g} (the stock solver has 1)")
    lines += [f"Command line: {command}" for command in history.commands]
    if run.solver:
        lines.append(f"Solver: {run.solver}")
    return [lines, _table(tables.changes(history)) if summary["best"]["changes"] else []]


def summary_text(runs: Sequence[Run]) -> str:
    if len(runs) == 1:
        summary = runs[0].summary()
        blocks = [[describe(summary)], _verdict(summary["verdict"])]
        blocks += [_table(tables.speedups(summary)), _table(tables.peers(summary))]
        blocks += [*_best(runs[0], summary), _effort(summary)]
    else:
        summary = summarise_groups(group_runs(runs))
        frames = (tables.groups(summary), tables.grouped_runs(summary))
        blocks = [_verdict(summary["verdict"]), *map(_table, frames)]
    text = printable("\n\n".join("\n".join(block) for block in blocks if block))
    # A name must not send control sequences to the terminal.
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text)
