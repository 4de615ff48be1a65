"""Reading the text files that people write: lists, tables and TOML."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from adssec.errors import AdssecError

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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
        data = path.read_bytes()
        text = data.decode(_encoding(data))
    except OSError as error:
        raise AdssecError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise AdssecError(f"{path}, line {line}: not Unicode text; save it as UTF-8") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise AdssecError(f"{path} is not valid TOML: {error}") from None


def check_format(source: Path, found: object, newest: int) -> None:
    """Refuse a stored file whose format version this release does not know."""
    if type(found) is not int or found < 1:
        raise AdssecError(f"{source} has format {found!r}; it must be a plain number, such as 1")
    if found > newest:
        raise AdssecError(
            f"{source} has format {found!r}, and this ADSSEC reads up to {newest}; upgrade ADSSEC"
        )
