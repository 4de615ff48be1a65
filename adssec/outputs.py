"""Writing a file so that nothing is lost: never in part, and never over an input."""

import contextlib
import errno
import os
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

from adssec.errors import AdssecError

# Leaves room in a name of 255 bytes, at four bytes a character.
_NAME_LENGTH = 55


@contextlib.contextmanager
def replacing(target: Path, *, folder: bool = False, lasting: bool = True) -> Iterator[Path]:
    """A path to write to, which becomes the target if the block ends well.

    A reader sees the old file or the new one, and a failure leaves the old one alone. The path has
    the target's name, in a hidden folder beside it. With `folder`, the block makes a folder, and
    the target must be missing or empty. What is `lasting` is on the disk before it gets its name,
    so that a power cut leaves no part of it there.
    """
    if folder and target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise AdssecError(f"{target} is not an empty folder; choose another")
    if not folder and target.exists() and not target.is_file():
        kind = "a folder" if target.is_dir() else "a device or a pipe"
        raise AdssecError(f"{target} is {kind}; name the file to write")
    name = target.absolute().name
    staging = target.absolute().with_name(f".{name[:_NAME_LENGTH]}.{os.getpid()}.partial")
    draft = staging / name
    try:
        staging.mkdir(parents=True, exist_ok=True)
        yield draft
        if lasting:
            for path in filter(Path.is_file, staging.rglob("*")):
                _sync(path)
        if folder and target.exists():
            # Somebody's working folder must stay the same folder.
            for path in draft.iterdir():
                shutil.move(path, target)
        else:
            draft.replace(target)
    except OSError as error:
        if error.errno and str(error.filename or draft) in (str(draft), str(staging)):
            raise OSError(error.errno, error.strerror, str(target)) from None
        raise
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _sync(path: Path) -> None:
    with path.open("rb") as file:
        try:
            os.fsync(file.fileno())
        except OSError as error:
            # Some file systems cannot.
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):
                raise


def is_leftover(path: Path) -> bool:
    """Whether this is what a process leaves that is killed while `replacing`."""
    return path.name.startswith(".") and path.suffix == ".partial"


def write_whole(target: Path, content: str | bytes, *, executable: bool = False) -> None:
    with replacing(target) as draft:
        draft.touch(mode=0o777 if executable else 0o666)
        draft.write_bytes(content.encode() if isinstance(content, str) else content)


def protect_inputs(target: Path, inputs: Iterable[str | Path]) -> None:
    """Refuse a target that is one of the inputs, under whatever name or link."""
    for path in inputs if target.is_file() else ():
        with contextlib.suppress(OSError, ValueError):
            if target.samefile(path):
                raise AdssecError(
                    f"writing {target} would replace the input {path}; choose another name"
                )
