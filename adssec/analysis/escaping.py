"""Tables as CSV and LaTeX, in which users' names stay text."""

import numbers
import re
from pathlib import Path

import pandas as pd

from adssec.outputs import write_whole

_SPREADSHEET_FORMULA = re.compile(r"[-=+@\t\r\n]")
_LATEX = str.maketrans(
    {
        **{character: "\\" + character for character in "&%$#_{}"},
        # After `\\` or `\midrule`, a bare bracket or star would be read as an argument.
        **{character: "{" + character + "}" for character in "[]*"},
        **dict.fromkeys(map(chr, range(32)), " "),
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def printable(text: str) -> str:
    """A file name's bytes that are not UTF-8, as escapes."""
    return text.encode(errors="backslashreplace").decode()


def cell_text(value: object) -> str:
    """A table's cell for people: four significant digits, and nothing for a missing value."""
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        return f"{float(value):.0f}" if 1e4 <= float(abs(value)) < 1e12 else f"{float(value):.4g}"
    return printable(str(value))


def is_number_column(column: "pd.Series[float]") -> bool:
    return pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)


def _spreadsheet_text(value: object) -> object:
    if not isinstance(value, str):
        return value
    return f"'{value}" if _SPREADSHEET_FORMULA.match(value) else value


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Text that a spreadsheet would run gets a leading apostrophe. The index is left out."""
    safe = frame.copy()
    for name in safe.columns:
        if not pd.api.types.is_numeric_dtype(safe[name]):
            safe[name] = safe[name].astype(object).map(_spreadsheet_text)
    header = [str(_spreadsheet_text(name)) for name in frame.columns]
    write_whole(path, printable(safe.to_csv(index=False, header=header)))


def latex_table(frame: pd.DataFrame) -> str:
    """A `tabular` for the booktabs package. The index is left out."""
    alignment = "".join("r" if is_number_column(column) else "l" for _, column in frame.items())
    header, *rows = (
        " & ".join(cell_text(value).translate(_LATEX) for value in row) + r" \\"
        for row in [tuple(frame.columns), *frame.itertuples(index=False)]
    )
    top = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", header, r"\midrule"]
    return "\n".join([*top, *rows, r"\bottomrule", r"\end{tabular}", ""])
