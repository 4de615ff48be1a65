"""What one cell of a table says: a time, or how a run ended."""

import math
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from adssec.errors import AdssecError

_ANSWERS = {"sat": "sat", "satisfiable": "sat", "unsat": "unsat", "unsatisfiable": "unsat"}
_SOLVED = (*_ANSWERS, "ok", "solved")
# A job may end well without an answer.
_ENDED = ("complete", "completed", "finished", "done")
_WRONG = ("wrong", "incorrect", "sat_incorrect", "unsat_incorrect")
_FAILED = (
    *("timeout", "time_out", "timed_out", "to", "t/o", "memory", "memout", "mo", "oom", "limit"),
    *("crash", "crashed", "error", "run_script_error", "runscript_error", "compile_error"),
    *("unknown", "starexec_unknown", "indeterminate", "unsolved", "failed", "killed", "other"),
    *("not_applicable", "pending", "enqueued", "running", "paused", "inf", "infinity", "∞"),
    *_WRONG,
)
_EMPTY = ("", "?", "_", "\N{EN DASH}", "\N{EM DASH}", "na", "n/a", "#n/a", "nan", "null", "none")
_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "\N{GREEK SMALL LETTER MU}s", "microseconds"), 1e-6),
    **dict.fromkeys(("min", "mins", "minutes"), 60.0),
    **dict.fromkeys(("h", "hours"), 3600.0),
}
_NUMBER = re.compile(
    rf"(>=?|≥)?\s*\+?(\d[\d.,' ]*|[.,]\d+)(e[-+]?\d+)?\s*({'|'.join(_UNITS)})?", re.I
)


def word(cell: str) -> str:
    """The spelling under which headings and outcomes are looked up."""
    return re.sub(r"[\s-]+", "_", unicodedata.normalize("NFKC", cell).lower())


def _outcome(cell: str) -> str:
    """Without a remark, as in "timeout (cpu)" and "SAT-VERIFIED"."""
    return re.sub(r"(?<=\w)(_?\([\w ]*\)|_verified)$", "", word(cell)).rstrip("_.")


def is_empty(cell: str) -> bool:
    return word(cell) in _EMPTY


def is_failure(cell: str) -> bool:
    return _outcome(cell) in _FAILED


def is_wrong(cell: str) -> bool:
    return _outcome(cell) in _WRONG


def is_solved(cell: str) -> bool:
    return _outcome(cell) in _SOLVED


def is_outcome(cell: str) -> bool:
    return _outcome(cell) in (*_SOLVED, *_ENDED, *_FAILED)


def answer_in(cell: str) -> str | None:
    return _ANSWERS.get(_outcome(cell))


def unit_seconds(unit: str) -> float | None:
    return _UNITS.get(word(unit).strip("()[]"))


def _number(cell: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(unicodedata.normalize("NFKC", cell))


def is_number(cell: str) -> bool:
    return bool(_number(cell))


def is_runtime(cell: str) -> bool:
    return is_number(cell) or is_failure(cell)


class TimeReader:
    """Reads times, with the decimal mark that the table's own numbers reveal."""

    def __init__(self, path: Path, cells: Iterable[str]) -> None:
        self._path = path
        numbers = [match[2].strip() for cell in cells if (match := _number(cell))]
        marks = {mark for number in numbers if (mark := self._decimal_mark(number))}
        self._mark = marks.pop() if len(marks) == 1 else None

    @staticmethod
    def _decimal_mark(number: str) -> str | None:
        marks = re.findall("[.,]", number)
        if not marks or re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", number):
            return None
        return str(marks[-1]) if marks.count(marks[-1]) == 1 else ".,".replace(marks[-1], "")

    def time(self, line: int, cell: str, unit: float = 1) -> tuple[float | None, float | None]:
        """The seconds, and the cutoff that a cell such as ">10" reveals. `unit` is the column's."""
        if is_empty(cell):
            return None, None
        if is_failure(cell):
            return math.inf, None
        place = f"{self._path}, line {line}"
        if match := _number(cell):
            number = match[2].strip()
            mark = self._decimal_mark(number) or self._mark
            if not mark and "," in number:
                raise AdssecError(f"{place}: {cell!r} is ambiguous; use a decimal point only")
            whole, _, fraction = number.partition(mark or ".")
            if re.fullmatch(r"\d*|\d{1,3}([.,' ]\d{3})+", whole) and (fraction or "0").isdigit():
                value = float(re.sub(r"\D", "", whole) + f".{fraction}0{match[3] or ''}")
                if (scale := unit_seconds(match[4] or "") or unit) != 1:
                    value = round(value * scale, 12)
                if math.isfinite(value):
                    return (math.inf, value) if match[1] else (value, None)
        raise AdssecError(f"{place}: {cell!r} is not a runtime; write seconds or 'timeout'")
