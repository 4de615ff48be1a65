"""A header and rows of cells, from text as programs and spreadsheets save it."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from adssec.errors import AdssecError
from adssec.schedules.cells import is_empty, is_number, is_runtime, unit_seconds
from adssec.textfiles import read_text

# A row's line number and its cells.
Row = tuple[int, list[str]]

_DELIMITERS = ",;\t|"


@dataclass(frozen=True)
class Sheet:
    path: Path
    header: list[str]
    # Each is as long as the header.
    rows: list[Row]

    def column(self, number: int) -> list[str]:
        return [cells[number] for _, cells in self.rows]


def read_sheet(path: Path) -> Sheet:
    # Colour codes come with output that was copied from a terminal.
    text = re.sub(r"\x1b\[[\d;]*m", "", read_text(path))
    if declared := re.match(r'"?sep=(.)"?\n', text):
        rows = _split(path, text[declared.end() - 1 :], declared[1])
    else:
        rows = _split_at_spaces(path, text) or max(
            (_split(path, text, delimiter) for delimiter in _DELIMITERS), key=_fit
        )
    # Titles and remarks fill one cell; a header fills at least two.
    start = next((n for n, (_, cells) in enumerate(rows) if sum(map(bool, cells)) > 1), len(rows))
    if len(rows) - start < 2:
        raise AdssecError(
            f"{path} is not a table of runtimes; it needs a header such as "
            "'instance,solver,seconds' or 'instance,SOLVER1,SOLVER2', and rows below it"
        )
    (line, header), *body = rows[start:]
    body = _padded(path, len(header), [row for row in body if row[1] != header])
    if body and _holds_units(body[0][1]):
        units = body.pop(0)[1]
        header = [_with_unit(name, unit) for name, unit in zip(header, units, strict=True)]
    elif body and _continues_header(header, body):
        raise AdssecError(
            f"{path}, lines {line} and {body[0][0]}: the header takes two rows; "
            "leave one, which names each column"
        )
    return Sheet(path, header, body)


def _split(path: Path, text: str, delimiter: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [_clean(cell) for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise AdssecError(f"{path}, line {reader.line_num}: {error}; save it as CSV") from None
    return [(line, cells) for line, cells in rows if any(cells) and not _is_decoration(cells)]


def _split_at_spaces(path: Path, text: str) -> list[Row]:
    """Nothing, if another delimiter is in use. One line may hold any, since it may be a title."""
    lines = ["" if line.startswith("# ") else line for line in text.split("\n")]
    bare = (re.sub(r'"[^"]*"|(?<=\d),(?=\d)', "", line) for line in lines)
    if sum(any(mark in line for mark in _DELIMITERS) for line in bare) > 1:
        return []
    rows = _split(path, "\n".join(map(str.strip, lines)), " ")
    timed = [n for n, (_, cells) in enumerate(rows) if len(cells) > 1 and _is_timed(cells)]
    if not timed:
        return []
    width = Counter(len(rows[n][1]) for n in timed).most_common(1)[0][0]
    first = next(n for n in timed if len(rows[n][1]) == width)
    # A title has spaces too, so the header is known by its place above the times.
    rows = rows[max(0, first - 1) :]
    for line, cells in rows:
        if len(cells) != width and (line == rows[0][0] or _is_timed(cells)):
            raise AdssecError(
                f"{path}, line {line}: {len(cells)} cells where other rows have {width}; between "
                "spaces, quote names that hold one, and write 'n/a' for an empty cell"
            )
    return [row for row in rows if len(row[1]) == width]


def _is_timed(cells: Sequence[str]) -> bool:
    return any(map(is_runtime, cells[1:]))


def _is_decoration(cells: list[str]) -> bool:
    """A comment, or a rule as under a Markdown table's header."""
    if all(re.fullmatch(r"(:?[-=+]{3,}:?)?", cell) for cell in cells):
        return True
    return cells[0].startswith(("# ", "```")) and not any(map(is_number, cells))


def _fit(rows: list[Row]) -> tuple[bool, int]:
    """How well a delimiter fits. Decimal commas split the rows too, but not the header."""
    split = [cells for _, cells in rows if len(cells) > 1]
    return len(split) > 1, sum(len(cells) <= len(split[0]) for cells in split)


def _clean(cell: str) -> str:
    cell = re.sub("[\0\u200b\ufeff\x1a]", "", unicodedata.normalize("NFC", cell)).strip()
    # The apostrophe that keeps a spreadsheet from running the text as a formula.
    return re.sub(r"^'(?=[-=+@\t\n])", "", cell)


def _padded(path: Path, width: int, body: Sequence[Row]) -> list[Row]:
    for line, cells in body:
        if any(cells[width:]):
            raise AdssecError(
                f"{path}, line {line}: more cells than the header has; quote text that holds "
                "the separator"
            )
    return [(line, (cells + [""] * width)[:width]) for line, cells in body]


def _holds_units(cells: Sequence[str]) -> bool:
    units = any(map(unit_seconds, cells)) or all(map(is_empty, cells))
    return units and not all(cells) and not any(map(is_runtime, cells))


def _with_unit(heading: str, unit: str) -> str:
    return heading if unit_seconds(unit) in (None, 1) else f"{heading} ({unit.strip('()[]')})"


def _continues_header(header: Sequence[str], body: Sequence[Row]) -> bool:
    """Merged headings leave gaps in the first row, and the second has no times."""
    gaps = [n for n, name in enumerate(header) if not name and body[0][1][n]]
    below = any(_is_timed(cells) for _, cells in body[1:])
    return any(gaps) and below and all(body[0][1]) and not _is_timed(body[0][1])
