"""Taking the formulas out of tar and zip archives."""

import contextlib
import hashlib
import shutil
import stat
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, cast

from adssec.errors import AdssecError, warn, writing_into
from adssec.instances.kinds import (
    SEVEN_ZIP_MAGIC,
    START_BYTES,
    ZIP_MAGIC,
    Kind,
    is_companion,
    kind_of,
)
from adssec.instances.limits import ARCHIVE_GIGABYTES, MOST_FILES, Allowance
from adssec.instances.packing import UNPACKING_ERRORS, unpacked
from adssec.outputs import replacing

# Each with its name, its size, and how to open it if it is a regular file. A link repeats a member,
# or points outside.
_Members = Iterator[tuple[str, int, Callable[[], IO[bytes] | None] | None]]
_ENCRYPTED = 1
# Leaves room for the digest in a file system's 255 bytes.
_NAME_LETTERS = 60
_LONGEST_INDEX_BYTES = 300 * MOST_FILES


def extracted(archive: Path, into: Path, allowance: Allowance) -> Path:
    """A folder under `into` with the archive's formulas and archives, laid out as they were.

    It is named after the archive's content, so a second call finds and mends it, and a changed
    archive gets another.
    """
    # A pass of its own, so that an archive that is too large has written nothing.
    with _opened(archive, allowance) as members:
        for _, size, _ in members:
            allowance.take(size, files=1)
    with archive.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:12]
    folder = into / f"{archive.name[:_NAME_LETTERS].lstrip('.')}-{digest}"
    with writing_into(into):
        if not folder.is_dir():
            with replacing(folder, folder=True) as draft:
                draft.mkdir()
                _extract(archive, draft)
        elif cut := _extract(archive, folder):
            warn(f"{cut} files of {folder} are cut off, and are unpacked again")
    return folder


def _extract(archive: Path, folder: Path) -> int:
    """Returns how many files were there in part."""
    # Of several members with one name, the last counts.
    cut, written = 0, set()
    with _opened(archive, Allowance(archive, ARCHIVE_GIGABYTES)) as members:
        for name, size, read in members:
            target = _place_of(name, folder)
            found = target.stat().st_size if target and target.is_file() else None
            if target and (found != size or target in written) and read and (content := read()):
                with content:
                    _keep_if_wanted(content, target)
                cut += found is not None and found < size and target not in written
                written.add(target)
    return cut


@contextlib.contextmanager
def _opened(archive: Path, allowance: Allowance) -> Iterator[_Members]:
    try:
        with archive.open("rb") as file:
            yield _members(file, allowance)
    except NotImplementedError as error:
        raise AdssecError(f"{archive}: {error}; unpack it, and name the folder") from None
    except (*UNPACKING_ERRORS, RecursionError, tarfile.TarError, zipfile.BadZipFile) as error:
        # The libraries' own OSErrors have no number, and the system's are not about the archive.
        if getattr(error, "errno", None):
            raise
        raise AdssecError(
            f"{archive}: broken archive ({error}); copy or download it again"
        ) from None


def _place_of(name: str, folder: Path) -> Path | None:
    # No name may lead out of the folder. Windows' tools write backslashes.
    written = name.replace("\\", "/").split("/")
    parts = ["_" if part == ".." else part for part in written if part not in ("", ".")]
    return folder.joinpath(*parts) if parts and not any(map(is_companion, parts)) else None


def _keep_if_wanted(content: IO[bytes], target: Path) -> None:
    start = content.read(START_BYTES)
    if kind_of(target.name, start) in (Kind.DOUBTFUL, Kind.OTHER):
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("wb") as copy:
        copy.write(start)
        shutil.copyfileobj(content, copy)


class _Bounded:
    """The libraries read an index or a long name in one piece, whatever size it claims."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.seek, self.tell, self.seekable = file.seek, file.tell, file.seekable

    def read(self, size: int = -1) -> bytes:
        if size > _LONGEST_INDEX_BYTES:
            raise NotImplementedError(
                f"its index is too long for the limit of {MOST_FILES:,} files"
            )
        return self._file.read(size)


def _members(packed: IO[bytes], allowance: Allowance) -> _Members:
    """The allowance is charged for what unpacks beside the members."""
    file = unpacked(packed)
    magic = file.read(len(SEVEN_ZIP_MAGIC))
    if magic == SEVEN_ZIP_MAGIC:
        raise NotImplementedError("7z archives are not supported")
    is_zip = magic in ZIP_MAGIC
    if is_zip and file is not packed:
        _read_out(file, allowance)
    file.seek(0)
    bounded = cast(IO[bytes], _Bounded(file))
    return _zip_members(bounded) if is_zip else _tar_members(bounded, allowance)


def _read_out(file: IO[bytes], allowance: Allowance) -> None:
    while block := file.read(START_BYTES):
        allowance.take(len(block))


def _zip_members(file: IO[bytes]) -> _Members:
    with zipfile.ZipFile(file) as archive:
        for member in archive.infolist():
            if member.flag_bits & _ENCRYPTED:
                raise NotImplementedError("it needs a password")
            is_file = not member.is_dir() and not stat.S_ISLNK(member.external_attr >> 16)
            read = partial(archive.open, member) if is_file else None
            yield member.filename, member.file_size, read


def _tar_members(file: IO[bytes], allowance: Allowance) -> _Members:
    with tarfile.open(fileobj=file, mode="r:") as archive:
        for member in archive:
            read = partial(archive.extractfile, member) if member.isfile() else None
            allowance.take(member.offset_data - member.offset)
            yield member.name, max(member.size, 0), read
    # tarfile takes a missing or damaged header for the end, which is really two blocks of zeros.
    if file.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
        raise tarfile.ReadError("it is cut off or damaged")
    # A packer's checksum comes last.
    _read_out(file, allowance)
