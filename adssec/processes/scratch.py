"""This process's private, node-local scratch space."""

import contextlib
import fcntl
import os
import shutil
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from adssec.errors import NO_ROOM, AdssecError, DiskFull
from adssec.outputs import replacing
from adssec.processes.guard_link import SCRATCH_PREFIX, start_guard
from adssec.processes.running import forbids_programs

MAX_BYTES = 2 * 2**30
# A task fetches a few files and then uses them together, so the latest stay whatever their size.
ALWAYS_KEPT = 8
# Every worker of the node draws on the same disk.
_SHARE_OF_DISK = 0.1
_NEARLY_FULL_BYTES = 2**20
# A new folder is unlocked for an instant.
_SWEEP_AFTER_SECONDS = 60

_lock = threading.RLock()
_remade: ContextVar[set[str] | None] = ContextVar("remade", default=None)


def scratch_folder() -> Path:
    """A folder that is removed when this process ends, however it ends."""
    with _lock:
        return _scratch(start_guard()).folder


def scratch_file(key: str, create: Callable[[Path], None]) -> Path:
    """The file that `create` writes, made once per key while there is room to keep it.

    The key is used as the file's name. The least recently used files make room for new ones,
    so ask again for each use instead of keeping the path. `create` may call `scratch_file`.
    """
    with _lock:
        return _scratch(start_guard()).file(key, create)


@contextlib.contextmanager
def afresh() -> Iterator[None]:
    """In this block, `scratch_file` makes each file anew when it is first asked for."""
    token = _remade.set(set())
    try:
        yield
    finally:
        _remade.reset(token)


def writing_scratch() -> contextlib.AbstractContextManager[None]:
    """For a block that writes only scratch files: a failure for lack of room names TMPDIR."""
    return _explaining_full_disk(scratch_folder())


class _Scratch:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._sizes: OrderedDict[str, int] = OrderedDict()
        self._total = 0
        if forbids_programs(folder.parent):
            raise AdssecError(
                f"cannot run programs in {folder.parent}, which is mounted noexec; "
                "set TMPDIR to another local folder"
            )
        _sweep(folder.parent)
        try:
            folder.mkdir(mode=0o700)
        except OSError as error:
            raise _no_room(folder, error.strerror) from None
        # Held for life, to tell sweepers that the folder is in use.
        with contextlib.suppress(OSError):
            fcntl.flock(os.open(folder, os.O_RDONLY), fcntl.LOCK_SH)

    def file(self, key: str, create: Callable[[Path], None]) -> Path:
        path = self.folder / key
        if (remade := _remade.get()) is not None and key not in remade:
            remade.add(key)
        elif key in self._sizes and path.exists():
            self._sizes.move_to_end(key)
            return path
        try:
            self._write(path, create)
        except DiskFull:
            self._shrink_to(0)
            self._write(path, create)
        self._total -= self._sizes.pop(key, 0)
        self._sizes[key] = path.lstat().st_size
        self._total += self._sizes[key]
        room = self._total + shutil.disk_usage(self.folder).free
        self._shrink_to(min(MAX_BYTES, room * _SHARE_OF_DISK))
        return path

    def _write(self, path: Path, create: Callable[[Path], None]) -> None:
        with _explaining_full_disk(self.folder), replacing(path, lasting=False) as draft:
            create(draft)

    def _shrink_to(self, budget: float) -> None:
        while self._total > budget and len(self._sizes) > ALWAYS_KEPT:
            key, size = self._sizes.popitem(last=False)
            (self.folder / key).unlink(missing_ok=True)
            self._total -= size


# Keyed by the folder, which is a new one in a forked child.
_scratch = cache(_Scratch)


def _no_room(folder: Path, cause: str | None) -> DiskFull:
    return DiskFull(
        f"cannot write scratch files in {folder.parent}: {cause}; "
        "free some space or set TMPDIR to another local folder"
    )


@contextlib.contextmanager
def _explaining_full_disk(folder: Path) -> Iterator[None]:
    try:
        yield
    except DiskFull:
        raise
    except Exception as error:
        # Compilers report it in their own words, and then remove the files that filled the disk.
        said = any(os.strerror(number) in str(error) for number in NO_ROOM)
        if said or shutil.disk_usage(folder).free < _NEARLY_FULL_BYTES:
            raise _no_room(folder, "the disk is full") from None
        raise


def _sweep(parent: Path) -> None:
    """Remove the folders of owners that died together with their guards."""
    for folder in parent.glob(f"{SCRATCH_PREFIX}*"):
        with contextlib.suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
            try:
                stat = os.fstat(descriptor)
                old = time.time() - stat.st_mtime > _SWEEP_AFTER_SECONDS
                if old and stat.st_uid == os.getuid():
                    fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    shutil.rmtree(folder)
            finally:
                os.close(descriptor)
