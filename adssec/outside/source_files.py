"""The files of a user's tree: which belong to it, what they are, and a copy that stands alone."""

import hashlib
import os
import re
import shutil
import stat
import time
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path

from adssec.errors import AdssecError
from adssec.outside.described_file import Source
from adssec.processes.guard_link import SCRATCH_PREFIX

_NEVER_COPIED = (".git", ".hg", ".svn", "CMakeCache.txt")
# A run folder is no source, and a CMake build folder points back into the user's tree.
_MARKS_OF_OUTPUT = ("journal.jsonl", "CMakeCache.txt")
_CODE = re.compile(r".*\.(c|cc|cpp|cxx|C|h|hh|hpp|hxx|inc|inl|ipp|tcc|rs|go|java|py)")
_MAKEFILE = re.compile(r"(GNU)?[Mm]akefile.*|.*\.(mk|mak|make)")
_OTHER_BUILD_FILE = re.compile(
    r".*\.(ninja|cmake|sh|d|Po|Plo|la)|config\.status|libtool|\.?depend.*"
)
_NO_INPUT = re.compile(r".*\.(log|out|err|md|csv|html|cnf|drat|d|bak|swp|[oe]\d+)|.*~|depend\.mk")
_ENTERED_FOLDER = re.compile(r"""(?:\s-C|\bcd)\s*(?:"(/[^"$]+)"|'(/[^'$]+)'|(/[^\s;&$]+))""")
_ABSOLUTE_PATH = re.compile(r"""(?<![\w.)}])/[^\s"':;=$()]+""")


def tree_files(source: Source) -> list[Path]:
    """Relative to the tree. Folders come before what they hold."""
    patterns = [pattern.rstrip("/") for pattern in (*_NEVER_COPIED, *source.exclude)]

    def walk(folder: Path, above: frozenset[Path]) -> Iterator[Path]:
        for path in sorted(folder.iterdir()):
            relative = path.relative_to(source.folder)
            if any(fnmatchcase(name, p) for name in (path.name, str(relative)) for p in patterns):
                continue
            if path.is_file():
                yield relative
            elif path.is_dir() and path.resolve() not in above and not _is_output(path):
                yield relative
                yield from walk(path, above | {path.resolve()})

    return list(walk(source.folder, frozenset({source.folder})))


def _is_output(folder: Path) -> bool:
    is_scratch = folder.name.startswith(SCRATCH_PREFIX)
    return is_scratch or any((folder / mark).exists() for mark in _MARKS_OF_OUTPUT)


def is_code(path: Path) -> bool:
    return bool(_CODE.fullmatch(path.name))


def is_text(path: Path) -> bool:
    with path.open("rb") as file:
        return b"\0" not in file.read(4096)


def file_digest(path: str | Path) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def source_digests(source: Source) -> dict[str, str]:
    """Of the files that can change the solver: no build products, logs, notes or rendered files."""
    rendered = {Path(name).name for name in (source.header, *source.templates) if name}
    return {
        str(name): file_digest(path)[:16]
        for name in tree_files(source)
        if (path := source.folder / name).is_file()
        and name.name not in rendered
        and str(name) != source.binary
        and not _NO_INPUT.fullmatch(name.name)
        and is_text(path)
    }


def copy_tree(source: Source, copy: Path) -> list[Path]:
    """The copied files. Links are followed, so that no build writes through one into the tree."""
    names = tree_files(source)
    scripts = {os.path.normpath(word) for word in source.build}
    for name in names:
        path, target = source.folder / name, copy / name
        if path.is_dir():
            target.mkdir()
            continue
        status = path.stat()
        shutil.copyfile(path, target)
        is_makefile = bool(_MAKEFILE.fullmatch(name.name))
        steers = is_makefile or _OTHER_BUILD_FILE.fullmatch(name.name) or str(name) in scripts
        if steers and is_text(path):
            text = relocated(os.fsdecode(path.read_bytes()), source, copy)
            if is_makefile:
                _refuse_other_tree(path, text, copy, names)
            target.write_bytes(os.fsencode(text))
        target.chmod(stat.S_IMODE(status.st_mode) | stat.S_IWUSR)
        # Times are kept for incremental builds, but none may be later than a rendered file's.
        os.utime(target, ns=(min(status.st_mtime_ns, time.time_ns()),) * 2)
    return [copy / name for name in names if (copy / name).is_file()]


def relocated(text: str, source: Source, copy: Path) -> str:
    """With the copy in place of each absolute name for the tree, as `configure` writes them."""
    names = {str(source.folder), str(source.folder).replace(" ", "\\ ")}
    mentioned = {*_ABSOLUTE_PATH.findall(text), *_entered_folders(text)}
    above = {each for path in map(Path, mentioned) for each in (path, *path.parents)}
    names |= {str(each) for each in above if _is_name_for(source.folder, each)}
    longest_first = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    return re.sub(rf"(?:{longest_first})(?![\w.+-])", lambda _: str(copy), text)


def _is_name_for(tree: Path, path: Path) -> bool:
    """By way of a link, or because another host keeps the tree under a folder of its own."""
    is_ending = len(path.parts) > 2 and str(tree).endswith(str(path))
    return is_ending or os.path.realpath(path) == str(tree)


def _entered_folders(text: str) -> list[str]:
    return ["".join(groups) for groups in _ENTERED_FOLDER.findall(text)]


def _refuse_other_tree(makefile: Path, text: str, copy: Path, names: Iterable[Path]) -> None:
    """A tree that was configured and then copied or moved would build the original."""
    builds = {name.parent.name for name in names if _MAKEFILE.fullmatch(name.name)} - {""}
    for folder in map(Path, _entered_folders(text)):
        if folder.name in builds and not folder.is_relative_to(copy):
            raise AdssecError(
                f"{makefile} builds in {folder}, outside the source folder; configure the tree "
                "again where it is now, or make that path relative"
            )
