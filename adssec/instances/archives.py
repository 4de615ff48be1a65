"""Taking the formulas out of tar and zip archives."""

import hashlib
import shutil
import stat
import tarfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from adssec.errors import AdssecError, writing_into
from adssec.instances.kinds import (
    SEVEN_ZIP_MAGIC,
    START_BYTES,
    ZIP_MAGIC,
    Kind,
    is_companion,
    kind_of,
)
from adssec.instances.packing import UNPACKING_ERRORS, unpacked
from adssec.outputs import replacing

_Members = Iterator[tuple[str, IO[bytes]]]
_ENCRYPTED = 1
# Leaves room for the digest in a file system's 255 bytes.
_NAME_LETTERS = 60


def extracted(archive: Path, into: Path) -> Path:
    """A folder under `into` with the archive's formulas and archives, laid out as they were.

    It is named after the archive's content, so a second call finds it and a changed archive
    gets another.
    """
    with archive.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:12]
    folder = into / f"{archive.name[:_NAME_LETTERS].lstrip('.')}-{digest}"
    if folder.is_dir():
        return folder
    with writing_into(into), replacing(folder, folder=True) as draft:
        draft.mkdir()
        _extract(archive, draft)
    return folder


def _extract(archive: Path, folder: Path) -> None:
    try:
        with archive.open("rb") as file:
            for name, content in _members(unpacked(file)):
                _keep_if_wanted(name, content, folder)
    except NotImplementedError as error:
        raise AdssecError(f"{archive}: {error}; unpack it, and name the folder") from None
    except (*UNPACKING_ERRORS, tarfile.TarError, zipfile.BadZipFile) as error:
        # The libraries' own OSErrors have no number, and the system's are not about the archive.
        if getattr(error, "errno", None):
            raise
        raise AdssecError(
            f"{archive}: broken archive ({error}); copy or download it again"
        ) from None


def _keep_if_wanted(name: str, content: IO[bytes], folder: Path) -> None:
    # No name may lead out of the folder. Windows' tools write backslashes.
    written = name.replace("\\", "/").split("/")
    parts = ["_" if part == ".." else part for part in written if part not in ("", ".")]
    if not parts or any(map(is_companion, parts)):
        return
    start = content.read(START_BYTES)
    if kind_of(parts[-1], start) in (Kind.DOUBTFUL, Kind.OTHER):
        return
    target = folder.joinpath(*parts)
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("wb") as copy:
        copy.write(start)
        shutil.copyfileobj(content, copy)


def _members(file: IO[bytes]) -> _Members:
    """Regular files only: a link repeats a member, or points outside."""
    magic = file.read(len(SEVEN_ZIP_MAGIC))
    file.seek(0)
    if magic == SEVEN_ZIP_MAGIC:
        raise NotImplementedError("7z archives are not supported")
    return _zip_members(file) if magic in ZIP_MAGIC else _tar_members(file)


def _zip_members(file: IO[bytes]) -> _Members:
    with zipfile.ZipFile(file) as archive:
        for member in archive.infolist():
            if member.flag_bits & _ENCRYPTED:
                raise NotImplementedError("it needs a password")
            if not member.is_dir() and not stat.S_ISLNK(member.external_attr >> 16):
                with archive.open(member) as content:
                    yield member.filename, content


def _tar_members(file: IO[bytes]) -> _Members:
    with tarfile.open(fileobj=file, mode="r:") as archive:
        for member in archive:
            if member.isfile() and (content := archive.extractfile(member)):
                yield member.name, content
    # tarfile takes a missing or damaged header for the end, which is really two blocks of zeros.
    if file.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
        raise tarfile.ReadError("it is cut off or damaged")
    # A packer's checksum comes last.
    while file.read(START_BYTES):
        continue
