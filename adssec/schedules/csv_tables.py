"""Runs from a CSV file, long or wide, as programs and spreadsheets save it."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from adssec.errors import AdssecError, did_you_mean
from adssec.schedules.runtimes import Run
from adssec.textfiles import read_text

# A row's line number and its cells.
Row = tuple[int, list[str]]

# Each column's accepted headings, the preferred one first.
_HEADINGS = {
    "instance": ("instance", "instance_id", "benchmark", "problem", "file"),
    "solver": ("solver", "algorithm"),
    "seconds": ("seconds", "runtime", "time", "cpu_time", "cpu_seconds", "wall_seconds", "par10"),
    "outcome": ("outcome", "runstatus", "status", "result"),
    "cutoff": ("cutoff",),
}
_SOLVED = ("sat", "unsat", "ok", "solved", "satisfiable", "unsatisfiable")
_FAILED = (
    *("timeout", "time_out", "to", "t/o", "memory", "memout", "mo", "crash", "error", "limit"),
    *("unknown", "unsolved", "failed", "other", "not_applicable", "compile_error", "wrong"),
    *("inf", "infinity", "∞"),
)
_EMPTY = ("", "?", "_", "\N{EN DASH}", "\N{EM DASH}", "na", "n/a", "#n/a", "nan", "null", "none")
_SUMMARIES = ("total", "totals", "sum", "mean", "average", "median", "timeouts", "oracle", "vbs")
_BOOKKEEPING = ("cutoff", "repeat", "repetition", "seed", "fold")
_NUMBER = re.compile(r"(>=?|≥)?\s*\+?(\d[\d.,' ]*|[.,]\d+)(e[-+]?\d+)?\s*(?:s|sec)?", re.I)


def read_csv_runs(path: Path) -> list[Run]:
    text = read_text(path)
    delimiters = ",;\t|"
    if declared := re.match(r'"?sep=(.)"?\n', text):
        delimiters, text = declared[1], text[declared.end() - 1 :]
    rows = max((_split(path, text, delimiter) for delimiter in delimiters), key=_fit)
    # Titles and remarks fill one cell; a header fills at least two.
    start = next((n for n, (_, cells) in enumerate(rows) if sum(map(bool, cells)) > 1), len(rows))
    if len(rows) - start < 2:
        raise AdssecError(
            f"{path} is not a table of runtimes; it needs a header such as "
            "'instance,solver,seconds' or 'instance,SOLVER1,SOLVER2', and rows below it"
        )
    header = rows[start][1]
    body = [row for row in rows[start + 1 :] if row[1] != header]
    if "solver" in (columns := _columns(header)) or "seconds" in columns:
        return long_runs(path, header, body)
    return _wide_runs(path, header, body)


def _split(path: Path, text: str, delimiter: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [_clean(cell) for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise AdssecError(f"{path}, line {reader.line_num}: {error}; save it as CSV") from None
    return [(line, cells) for line, cells in rows if any(cells) and not _is_comment(cells)]


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(("# ", "```")) and not any(_NUMBER.fullmatch(cell) for cell in cells)


def _fit(rows: list[Row]) -> tuple[bool, int]:
    """How well a delimiter fits. Decimal commas split the rows too, but not the header."""
    split = [cells for _, cells in rows if len(cells) > 1]
    return len(split) > 1, sum(len(cells) <= len(split[0]) for cells in split)


def _clean(cell: str) -> str:
    cell = re.sub("[\u200b\ufeff\x1a]", "", unicodedata.normalize("NFC", cell)).strip()
    # The apostrophe that keeps a spreadsheet from running the text as a formula.
    return re.sub(r"^'(?=[-=+@\t\n])", "", cell)


def _word(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.lower())


def _is_runtime(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(unicodedata.normalize("NFKC", cell))) or _word(cell) in _FAILED


def _is_text(column: Sequence[str]) -> bool:
    """Whether a column holds words alone, such as each instance's family."""
    filled = [cell for cell in column if _word(cell) not in _EMPTY]
    return bool(filled) and not any(_is_runtime(c) or re.match(r"-?\d", c) for c in filled)


def _columns(header: Sequence[str]) -> dict[str, int]:
    words = [re.sub(r"_?[(\[](s|sec|seconds)[)\]]$", "", _word(cell)) for cell in header]
    return {
        role: words.index(found[0])
        for role, headings in _HEADINGS.items()
        if (found := [heading for heading in headings if heading in words])
    }


class _Cells:
    """Reads times, with the decimal mark that the table's own numbers reveal."""

    def __init__(self, path: Path, cells: Sequence[str]) -> None:
        self._path = path
        numbers = [match[2].strip() for cell in cells if (match := _NUMBER.fullmatch(cell))]
        marks = {mark for number in numbers if (mark := self._decimal_mark(number))}
        self._mark = marks.pop() if len(marks) == 1 else None

    @staticmethod
    def _decimal_mark(number: str) -> str | None:
        marks = re.findall("[.,]", number)
        if not marks or re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", number):
            return None
        return str(marks[-1]) if marks.count(marks[-1]) == 1 else ".,".replace(marks[-1], "")

    def time(self, line: int, cell: str) -> tuple[float | None, float | None]:
        """The seconds, and the cutoff that a cell such as ">10" reveals."""
        if _word(cell) in _EMPTY:
            return None, None
        if _word(cell) in _FAILED:
            return math.inf, None
        place = f"{self._path}, line {line}"
        if match := _NUMBER.fullmatch(unicodedata.normalize("NFKC", cell)):
            number = match[2].strip()
            mark = self._decimal_mark(number) or self._mark
            if not mark and "," in number:
                raise AdssecError(f"{place}: {cell!r} is ambiguous; use a decimal point only")
            whole, _, fraction = number.partition(mark or ".")
            if re.fullmatch(r"\d*|\d{1,3}([.,' ]\d{3})+", whole) and (fraction or "0").isdigit():
                value = float(re.sub(r"\D", "", whole) + f".{fraction}0{match[3] or ''}")
                if math.isfinite(value):
                    return (math.inf, value) if match[1] else (value, None)
        raise AdssecError(f"{place}: {cell!r} is not a runtime; write seconds or 'timeout'")


def _padded(path: Path, header: Sequence[str], body: Sequence[Row]) -> list[Row]:
    for line, cells in body:
        if any(cells[len(header) :]):
            raise AdssecError(
                f"{path}, line {line}: more cells than the header has; quote text that holds "
                "the separator"
            )
    return [(line, cells + [""] * (len(header) - len(cells))) for line, cells in body]


def long_runs(path: Path, header: Sequence[str], body: Sequence[Row]) -> list[Run]:
    """The runs of a table with a row for each."""
    columns = _columns(header)
    for role in ("instance", "solver", "seconds"):
        if role not in columns:
            raise AdssecError(f"{path} has no '{role}' column; it has {', '.join(header)}")
    rows = [
        (line, {role: cells[column] for role, column in columns.items()})
        for line, cells in _padded(path, header, body)
        if sum(map(bool, cells)) > 1
    ]
    reader = _Cells(path, [row.get(role, "") for _, row in rows for role in ("seconds", "cutoff")])
    runs = []
    for line, row in rows:
        if not row["solver"] and _word(row["instance"]) in _SUMMARIES:
            continue
        if not (row["instance"] and row["solver"]):
            raise AdssecError(f"{path}, line {line}: the instance or solver is empty; fill it in")
        outcome = _word(row.get("outcome", ""))
        if outcome not in (*_SOLVED, *_FAILED, *_EMPTY):
            hint = did_you_mean(outcome, ("sat", "unsat", "ok", "timeout", "memory", "crash"))
            raise AdssecError(f"{path}, line {line}: unknown outcome {row['outcome']!r}; {hint}")
        failed = outcome in _FAILED
        seconds, bound = (math.inf, None) if failed else reader.time(line, row["seconds"])
        cutoff = reader.time(line, row.get("cutoff", ""))[0] or bound
        known, wrong = outcome not in _EMPTY, "wrong" in (outcome, _word(row["seconds"]))
        runs.append(Run(row["instance"], row["solver"], seconds, known, wrong, cutoff))
    return runs


def _wide_runs(path: Path, header: Sequence[str], body: Sequence[Row]) -> list[Run]:
    body = _padded(path, header, body)
    contents = [[cells[n] for _, cells in body] for n in range(len(header))]
    roles = _columns(header)
    first = roles.get("instance", next(n for n, column in enumerate(contents) if any(column)))
    names_only = not any(_is_runtime(cell) and not cell.isdigit() for cell in contents[first])
    if "instance" not in roles and not names_only:
        raise AdssecError(f"{path}: the first column holds runtimes; add one named 'instance'")
    # Columns without a heading to the left of the instances are row numbers.
    columns = [
        n
        for n, name in enumerate(header)
        if n != first
        and (name or (n > first and any(contents[n])))
        and _word(name) not in (*_SUMMARIES, *_BOOKKEEPING)
    ]
    columns = [n for n in columns if not _is_text(contents[n])] or columns
    names = [header[column] for column in columns]
    if not all(names) or len(set(names)) < len(names):
        raise AdssecError(f"{path}: a solver's heading is empty or repeated; name each column once")
    if all(map(_is_runtime, names)):
        raise AdssecError(f"{path} has no header; add one such as 'instance,SOLVER1,SOLVER2'")
    reader = _Cells(path, [cells[column] for _, cells in body for column in columns])
    runs = []
    for line, cells in body:
        if _word(cells[first]) in _SUMMARIES:
            continue
        if not cells[first]:
            raise AdssecError(f"{path}, line {line}: the instance is empty; fill it in")
        cutoff = reader.time(line, cells[roles["cutoff"]])[0] if "cutoff" in roles else None
        for name, column in zip(names, columns, strict=True):
            seconds, bound = reader.time(line, cells[column])
            wrong = _word(cells[column]) == "wrong"
            runs.append(Run(cells[first], name, seconds, wrong=wrong, cutoff=cutoff or bound))
    return runs
