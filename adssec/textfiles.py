"""Reading the text files that people write: lists, tables, TOML and JSON."""

import codecs
import json
import re
import tomllib
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from adssec.errors import AdssecError, DamagedError, did_you_mean

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# What commonly spoils a line of TOML or JSON, and its remedy.
_SLIPS = (
    (r"^\s*```", "remove the lines of backticks"),
    (r"[^\S \t]|[\u200b\ufeff]", "it has an invisible or special space; type the line again"),
    ("[\u2018\u2019\u201c\u201d]", "use straight quotes"),
)
_TOML_SLIPS = (
    (r'"[^"]*\\[^"]*"', "put text with backslashes in single quotes"),
    (r"^\s*[\w-]+\s*:", "write KEY = VALUE"),
    (r"=\s*(True|False|TRUE|FALSE|yes|no|on|off)\s*(#|$)", "write true or false"),
    (r"=\s*-?\d+,\d+\s*(#|$)", "write numbers with no comma"),
    (r"=\s*(?!(true|false|[-+\d._e]+)\s*(#|$))[^\s\"'\[{]", "put text in quotes"),
)
_JSON_SLIPS = (
    (r"^\s*(//|#|/\*)", "JSON has no comments"),
    (r"^\s*[\]}]|,\s*[\]}]|,\s*$", "look for a comma too many or too few"),
)
_QUOTED_LENGTH = 60


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) > 1 and data[:2].count(0) == 1:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def read_text(path: Path) -> str:
    """The file's text with plain line ends, whichever Unicode encoding it was saved in."""
    try:
        return decoded_text(path.read_bytes(), path)
    except OSError as error:
        raise AdssecError(f"cannot read {path}: {error.strerror}") from None


def decoded_text(data: bytes, path: Path) -> str:
    """As `read_text`, for content that was read from `path` in some other way."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise DamagedError(f"{path}, line {line}: not Unicode text; save it as UTF-8") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).rpartition(" (at ")
        line = int(found[1]) if (found := re.match(r"line (\d+)", place)) else None
        raise _invalid(path, "TOML", text, line, cause, _TOML_SLIPS) from None


def read_json(path: Path, newest: int) -> dict[str, Any]:
    """A stored object whose format version this release knows."""
    text = read_text(path)
    if not text.strip():
        raise DamagedError(f"{path} is empty; write it again, or restore it from a copy")
    try:
        record = json.loads(text)
    except json.JSONDecodeError as error:
        line = error.lineno if text[error.pos :].strip() else None
        raise _invalid(path, "JSON", text, line, error.msg, _JSON_SLIPS) from None
    if not isinstance(record, dict) or "format" not in record:
        raise AdssecError(f"{path} has no format version; name a file that ADSSEC wrote")
    check_format(path, record["format"], newest)
    return record


def _invalid(
    path: Path,
    language: str,
    text: str,
    line: int | None,
    cause: str,
    slips: Iterable[tuple[str, str]],
) -> AdssecError:
    """`line` is None if the parser ran into the end of the file."""
    number = line or text.rstrip().count("\n") + 1
    content = text.split("\n")[number - 1]
    remedies = (remedy for slip, remedy in (*_SLIPS, *slips) if re.search(slip, content))
    if line is None:
        remedy = "the file ends early; close what is open, or restore it from a copy"
    else:
        remedy = next(remedies, "correct that line")
    quoted = content.strip(" \t")[:_QUOTED_LENGTH]
    return DamagedError(
        f"{path}, line {number}: {quoted!r} is not valid {language} ({cause}); {remedy}"
    )


def refuse_unknown_keys(
    table: Iterable[str], known: Collection[str], top: Collection[str] = ()
) -> None:
    """`top` are the keys of the file's top level, if this table is below it."""
    for key in table:
        if key not in known:
            hint = "move it above the first [heading]" if key in top else did_you_mean(key, known)
            raise AdssecError(f"unknown key '{key}'; {hint}")


def check_format(source: Path, found: object, newest: int) -> None:
    """Refuse a stored file whose format version this release does not know."""
    if type(found) is not int or found < 1:
        raise AdssecError(
            f"{source} has format {found!r}; write a whole number, as 1, with no quotes"
        )
    if found > newest:
        raise AdssecError(
            f"{source} has format {found!r}, and this ADSSEC reads up to {newest}; upgrade ADSSEC"
        )
