"""Turning files, folders, archives, list files and dataset names into instance paths."""

import io
import itertools
import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from adssec.errors import AdssecError, capped, did_you_mean
from adssec.instances.archives import extracted
from adssec.instances.datasets import dataset_names, load_dataset, write_dataset
from adssec.instances.kinds import (
    Kind,
    is_companion,
    is_named_as_formula,
    is_sequence_of_calls,
    kind_of_file,
)
from adssec.instances.limits import ARCHIVE_GIGABYTES, MOST_FILES, Allowance, check_count
from adssec.instances.packing import UNPACKING_ERRORS, unpacked
from adssec.textfiles import decoded_text

# An archive can be made to hold itself.
_DEEPEST_ARCHIVE = 4
_LONGEST_LIST_BYTES = 2**26
_CONTROL_CODE = re.compile(rb"[\x00-\x08]")


@dataclass(frozen=True)
class _Archive:
    path: Path


def collect_instances(
    sources: Sequence[str | Path],
    generated_into: Path,
    say: Callable[[str], None] = lambda _: None,
) -> list[Path]:
    """Absolute paths, each once: sources in the order given, and each folder sorted by name.

    Datasets and the formulas of archives are written under `generated_into`. `say` hears of
    the skipped files that may hold formulas.
    """
    finder = _Finder(generated_into.absolute())
    found = [item for source in sources for item in finder.source(str(source))]
    finder.raise_problems()
    paths = [path for item in found for path in finder.files_of(item)]
    finder.raise_problems()
    for note in capped(finder.skipped):
        say(note)
    return list(dict.fromkeys(paths))


@dataclass
class _Finder:
    generated_into: Path
    problems: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)

    def raise_problems(self) -> None:
        if self.problems:
            separator = "\n  " if len(self.problems) > 1 else " "
            lines = ["cannot find the instances:", *capped(self.problems)]
            raise AdssecError(separator.join(lines))

    def source(self, source: str) -> Sequence[Path | _Archive | str]:
        """Formulas, archives and names of datasets. Nothing is written yet."""
        path = Path(source).absolute()
        if source in dataset_names() and not path.exists():
            return [source]
        if not source or not path.exists():
            hint = did_you_mean(source, dataset_names())
            self.problems.append(f"'{source}' does not exist" + (f" ({hint})" * ("?" in hint)))
            return []
        if path.is_file() and kind_of_file(path) is Kind.OTHER:
            if is_sequence_of_calls(path):
                self.problems.append(
                    f"{path} is a sequence of calls; only evolve takes those, and with no formulas"
                )
                return []
            return self._listed(path)
        return self._expanded(path)

    def files_of(
        self, item: Path | _Archive | str, depth: int = 0, allowance: Allowance | None = None
    ) -> list[Path]:
        if isinstance(item, Path):
            return [item]
        if isinstance(item, str):
            return write_dataset(load_dataset(item), self.generated_into / item)
        if depth == _DEEPEST_ARCHIVE:
            raise AdssecError(f"{item.path} lies too deep in other archives; unpack them first")
        allowance = allowance or Allowance(item.path, ARCHIVE_GIGABYTES)
        folder = extracted(item.path, self.generated_into, allowance)
        members = self._in_folder(folder, f"the archive {item.path}")
        return [path for member in members for path in self.files_of(member, depth + 1, allowance)]

    def _expanded(self, path: Path) -> list[Path | _Archive]:
        if path.is_file():
            path = path.parent.resolve() / path.name
            return [_Archive(path) if kind_of_file(path) is Kind.ARCHIVE else path]
        if path.is_dir():
            return self._in_folder(path, f"the folder {path}")
        self.problems.append(f"{path} is not a regular file; save the formula to one")
        return []

    def _in_folder(self, folder: Path, title: str) -> list[Path | _Archive]:
        paths = list(itertools.islice(self._walk(folder.resolve(), set()), MOST_FILES + 1))
        check_count(title, len(paths))
        kinds = {path: kind_of_file(path) for path in paths}
        has_formulas = Kind.FORMULA in kinds.values()
        found: list[Path | _Archive] = []
        for path, kind in kinds.items():
            if kind is Kind.FORMULA:
                found.append(path)
            elif kind is Kind.BROKEN:
                self.skipped.append(f"skipped {path}: it does not unpack")
            elif kind is not Kind.ARCHIVE:
                continue
            # An archive beside formulas is most often the download that they came from.
            elif has_formulas and not is_named_as_formula(path.name):
                self.skipped.append(f"skipped the archive {path}; name it to have it read")
            else:
                found.append(_Archive(path))
        if not found:
            self.problems.append(f"{title} holds no CNF files")
        return found

    def _walk(self, folder: Path, visited: set[Path]) -> Iterator[Path]:
        visited.add(folder)
        try:
            entries = sorted(folder.iterdir())
        except OSError as error:
            self.problems.append(f"cannot read the folder {folder}: {error.strerror}")
            return
        for path in entries:
            if is_companion(path.name):
                continue
            if path.is_dir():
                if path.resolve() not in visited:
                    yield from self._walk(path.resolve(), visited)
            elif path.is_file():
                yield path
            elif is_named_as_formula(path.name):
                self.problems.append(f"{path} is a broken link or not a regular file")

    def _listed(self, listing: Path) -> list[Path | _Archive]:
        if (text := _list_text(listing)) is None:
            self.problems.append(f"{listing} is no CNF formula, archive or list of files")
            return []
        lines = enumerate(map(str.strip, io.StringIO(text)), 1)
        named = ((number, line) for number, line in lines if line and not line.startswith("#"))
        entries = list(itertools.islice(named, MOST_FILES + 1))
        check_count(listing, len(entries))
        if not entries:
            self.problems.append(f"{listing} is empty")
        found = []
        for number, entry in entries:
            if path := _locate(entry, listing.parent):
                found += self._expanded(path)
                check_count(listing, len(found))
            else:
                self.problems.append(f"{listing}, line {number}: {entry[:200]!r} does not exist")
        return found


def _list_text(listing: Path) -> str | None:
    """None if the file is binary, broken or far too long."""
    try:
        with listing.open("rb") as file:
            data = unpacked(file).read(_LONGEST_LIST_BYTES)
    except UNPACKING_ERRORS:
        return None
    if len(data) == _LONGEST_LIST_BYTES:
        return None
    try:
        text = decoded_text(data, listing)
    except AdssecError:
        if _CONTROL_CODE.search(data):
            return None
        raise
    return None if _CONTROL_CODE.search(text.encode()) else text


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
