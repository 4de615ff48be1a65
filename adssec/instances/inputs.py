"""Finding inputs that are no formulas: those of a user's program, and recorded calls."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from adssec.errors import AdssecError
from adssec.instances.kinds import Kind, is_companion, is_sequence_of_calls, kind_of_file
from adssec.instances.limits import MOST_FILES, check_count


def collect_inputs(sources: Sequence[str], wanted: Callable[[Path], bool]) -> list[Path]:
    """The files that are named, and the `wanted` ones of each folder, but for READMEs and such."""
    found: list[Path] = []
    for source in sources:
        if not source or not (path := Path(source)).exists():
            raise AdssecError(f"cannot find the inputs: '{source}' does not exist")
        if path.is_file():
            found.append(path.parent.resolve() / path.name)
            continue
        files = list(itertools.islice(_walk(path), MOST_FILES + 1))
        check_count(f"the folder {path}", len(files))
        if not (files := list(filter(wanted, files))):
            raise AdssecError(f"cannot find the inputs: {path} is no file, and holds none to use")
        found += files
    return list(dict.fromkeys(found))


def are_recorded_calls(sources: Sequence[str]) -> bool:
    """Calls that lie in a folder beside formulas do not count."""
    has_calls = False
    for source in map(Path, sources):
        files = [source] if source.is_file() else _walk(source)
        for path in itertools.islice(files, MOST_FILES):
            if is_sequence_of_calls(path):
                has_calls = True
            elif path == source or kind_of_file(path) in (Kind.FORMULA, Kind.ARCHIVE):
                return False
    return has_calls


def _walk(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    if not folder.is_dir() or (folder := folder.resolve()) in above:
        return
    try:
        entries = sorted(folder.iterdir())
    except OSError as error:
        raise AdssecError(f"cannot read the folder {folder}: {error.strerror}") from None
    for path in (each for each in entries if not is_companion(each.name)):
        yield from [path] if path.is_file() else _walk(path, (*above, folder))
