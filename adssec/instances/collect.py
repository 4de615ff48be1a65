"""Turning files, folders, list files and dataset names into instance paths."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from adssec.errors import AdssecError, did_you_mean
from adssec.instances.datasets import dataset_names, load_dataset, write_dataset
from adssec.textfiles import read_text

# The related formats are taken too, so that the reader refuses them aloud.
_INSTANCE_NAME = re.compile(
    r"\.([wx]?cnf|q?dimacs)(\.(gz|xz|bz2|lzma|zst|zip|7z))?$", re.IGNORECASE
)
_COMPANION_NAME = re.compile(
    r"^(\.|(readme|licen[cs]e|copying)\b)|\.(tar\.\w+|tgz)$", re.IGNORECASE
)
_PACKED = (b"\x1f\x8b", b"\xfd7zXZ", b"BZh")
_COMMENTS = rb"(?:\s*+c[^\r\n]*+[\r\n])*+\s*+"
_HEADER = re.compile(_COMMENTS + rb"p\s+w?cnf\s")
# A clause, or what a failed download leaves: these are for the reader to judge.
_NO_LIST = re.compile(_COMMENTS + rb"(?:(?:-?[1-9]\d*\s+)*+0\s|<|version https://git-lfs)")
_HEAD_BYTES = 2**20


def collect_instances(sources: Sequence[str | Path], generated_into: Path) -> list[Path]:
    """Absolute paths, each once: sources in the order given, and each folder sorted by name."""
    found: list[Path | str] = []
    problems: list[str] = []
    for source in map(str, sources):
        path = Path(source).absolute()
        if source in dataset_names() and not path.exists():
            found.append(source)
        elif not source or not path.exists():
            hint = did_you_mean(source, dataset_names())
            problems.append(f"'{source}' does not exist" + (f" ({hint})" if "?" in hint else ""))
        elif path.is_file() and not _is_named_instance(path):
            found += _listed(path, problems)
        else:
            found += _expanded(path, problems)
    if problems:
        separator = "\n  " if len(problems) > 1 else " "
        raise AdssecError(separator.join(["cannot find the instances:", *problems]))
    paths: list[Path] = []
    for item in found:
        if isinstance(item, Path):
            paths.append(item)
        else:
            paths += write_dataset(load_dataset(item), generated_into.absolute() / item)
    return list(dict.fromkeys(paths))


def _expanded(path: Path, problems: list[str]) -> list[Path]:
    if path.is_file():
        return [path.parent.resolve() / path.name]
    if not path.is_dir():
        problems.append(f"{path} is not a regular file; save the formula to one")
        return []
    paths = list(_walk(path.resolve(), set(), problems))
    if not paths:
        problems.append(f"the folder {path} holds no CNF files")
    return paths


def _walk(folder: Path, visited: set[Path], problems: list[str]) -> Iterator[Path]:
    visited.add(folder)
    try:
        entries = sorted(folder.iterdir())
    except OSError as error:
        problems.append(f"cannot read the folder {folder}: {error.strerror}")
        return
    for path in entries:
        if _COMPANION_NAME.search(path.name):
            continue
        if path.is_dir():
            if path.resolve() not in visited:
                yield from _walk(path.resolve(), visited, problems)
        elif not path.is_file():
            if _INSTANCE_NAME.search(path.name):
                problems.append(f"{path} is a broken link or not a regular file")
        elif _INSTANCE_NAME.search(path.name) or _starts_as_dimacs(_head(path)):
            yield path


def _listed(listing: Path, problems: list[str]) -> list[Path]:
    lines = [line.strip() for line in read_text(listing).split("\n")]
    entries = [(n, line) for n, line in enumerate(lines, 1) if line and not line.startswith("#")]
    if not entries:
        problems.append(f"{listing} is empty")
    paths = []
    for number, entry in entries:
        if path := _locate(entry, listing.parent):
            paths += _expanded(path, problems)
        else:
            problems.append(f"{listing}, line {number}: {entry[:200]!r} does not exist")
    return paths


def _locate(entry: str, beside: Path) -> Path | None:
    """The entry as written, or else as Windows copies a path: in quotes, with backslashes."""
    # Names on disk are UTF-8 even where a batch job's locale is not.
    entry = os.fsdecode(entry.encode())
    for spelling in (entry, entry.strip("\"'").replace("\\", "/")):
        for folder in (beside, Path.cwd()):
            # Unlike Path.exists, this takes an overlong line for a missing file.
            if spelling and os.path.exists(folder / spelling):  # noqa: PTH110
                return folder / spelling
    return None


def _is_named_instance(path: Path) -> bool:
    """Whether a file that the user named is a formula, and not a list of them."""
    if _INSTANCE_NAME.search(path.name):
        return True
    head = _head(path)
    return _starts_as_dimacs(head) or bool(_NO_LIST.match(head + b"\n"))


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError as error:
        raise AdssecError(f"cannot read {path}: {error.strerror}") from None
    # Dropping zero bytes and marks leaves the ASCII of any Unicode encoding.
    return head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")


def _starts_as_dimacs(head: bytes) -> bool:
    return head.startswith(_PACKED) or bool(_HEADER.match(head))
