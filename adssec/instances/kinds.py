"""Telling formulas and archives from the files beside them, by name and unpacked beginning."""

import contextlib
import re
import tarfile
from enum import Enum, auto
from pathlib import Path

from adssec.errors import AdssecError
from adssec.instances.packing import unpacked_head

# More than a block of bzip2, which unpacks only as a whole.
START_BYTES = 2**20
_GLANCE_BYTES = 2**12

# The related formats are taken too, so that the reader refuses them aloud.
_FORMULA_NAME = re.compile(r"\.([wx]?cnf|q?dimacs)(\.(gz|xz|bz2|lzma|zst|zip|7z))?$", re.IGNORECASE)
_ARCHIVE_NAME = re.compile(r"\.(tar(\.\w+)?|tgz|txz|tbz2?|tzst|zip|7z)$", re.IGNORECASE)
_COMPANION_NAME = re.compile(r"\.|(readme|licen[cs]e|copying)\b", re.IGNORECASE)
_COMMENTS = rb"(?:\s*+[cC][^\r\n]*+[\r\n])*+\s*+"
_HEADER = re.compile(_COMMENTS + rb"p\s+w?cnf\s")
# A clause, or what a failed download leaves.
_DOUBTFUL = re.compile(_COMMENTS + rb"(?:(?:[-+]?[1-9]\d*\s+)*+0\s|<|version https://git-lfs)")
_CALLS = re.compile(_COMMENTS + rb"(?:p\s+i(?:nc)?cnf\s|init[ \t]*[\r\n])")
ZIP_MAGIC = (b"PK\3\4", b"PK\5\6")
SEVEN_ZIP_MAGIC = b"7z\xbc\xaf"


class Kind(Enum):
    FORMULA = auto()
    ARCHIVE = auto()
    # Proofs and models look like bare clauses. It is for the reader only if the user names it.
    DOUBTFUL = auto()
    # Packed, and nothing of it unpacks.
    BROKEN = auto()
    OTHER = auto()


def is_named_as_formula(name: str) -> bool:
    return bool(_FORMULA_NAME.search(name))


def is_companion(name: str) -> bool:
    """Hidden files, READMEs and licences, whatever they hold."""
    return bool(_COMPANION_NAME.match(name))


def kind_of(name: str, start: bytes) -> Kind:
    """`start` is the file's first `START_BYTES`."""
    head = unpacked_head(start, START_BYTES)
    if head and (head.startswith((*ZIP_MAGIC, SEVEN_ZIP_MAGIC)) or _starts_as_tar(head)):
        return Kind.ARCHIVE
    # Dropping zero bytes and marks leaves the ASCII of any Unicode encoding.
    text = (head or b"").replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    if is_named_as_formula(name) or _HEADER.match(text):
        return Kind.FORMULA
    if _ARCHIVE_NAME.search(name):
        return Kind.ARCHIVE
    if head is None:
        return Kind.BROKEN
    return Kind.DOUBTFUL if _DOUBTFUL.match(text + b"\n") else Kind.OTHER


def kind_of_file(path: Path) -> Kind:
    try:
        with path.open("rb") as file:
            # A family may have thousands of large files, and most are known by their names.
            start = file.read(_GLANCE_BYTES if is_named_as_formula(path.name) else START_BYTES)
    except OSError as error:
        raise AdssecError(f"cannot read {path}: {error.strerror}") from None
    return kind_of(path.name, start)


def is_sequence_of_calls(path: Path) -> bool:
    """iCNF, or an API trace."""
    with contextlib.suppress(OSError), path.open("rb") as file:
        head = unpacked_head(file.read(START_BYTES), _GLANCE_BYTES) or b""
        return bool(_CALLS.match(head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")))
    return False


def _starts_as_tar(head: bytes) -> bool:
    """By the header's checksum, since the oldest form has no magic."""
    try:
        tarfile.TarInfo.frombuf(head[: tarfile.BLOCKSIZE], "utf-8", "surrogateescape")
    except tarfile.HeaderError:
        return False
    return True
