"""An append-only JSON Lines file that survives being killed in mid-line."""

import contextlib
import json
import os
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Self

from adssec.errors import AdssecError, writing_into
from adssec.processes.locks import is_locked, try_lock
from adssec.textfiles import check_format

FORMAT = 1
Record = dict[str, Any]

_SYNC_SECONDS = 2.0
# The writer of a job that has just been killed may take this long to end.
_LOCK_SECONDS = 1.5


def read_journal(path: Path) -> Iterator[Record]:
    """Every whole record after the header. Safe while another process writes."""
    if not path.exists():
        return
    with path.open("rb") as lines:
        for number, line in enumerate(lines, 1):
            if not line.endswith(b"\n"):
                return
            try:
                record = json.loads(line)
                kind = record["type"]
            except (ValueError, KeyError, TypeError):
                raise AdssecError(
                    f"{path}, line {number} is damaged; restore the file, "
                    "or cut it off before that line to go on from there"
                ) from None
            if kind == "header":
                check_format(path, record.get("format"), FORMAT)
            else:
                yield record


def is_being_written(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return is_locked(file.fileno())
    except OSError:
        return False


class Journal:
    """The only writer of a journal. The kernel holds its lock, so no lock is ever stale."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o666)
        self._held = contextlib.ExitStack()
        self._held.callback(os.close, self._descriptor)
        self._synced_at = time.monotonic()
        try:
            self._lock()
            if self._cut_torn_line() == 0:
                self.append({"type": "header", "format": FORMAT})
        except BaseException:
            self._held.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    def append(self, record: Mapping[str, object]) -> None:
        line = json.dumps(record, separators=(",", ":"), allow_nan=False).encode() + b"\n"
        try:
            with writing_into(self.path.parent):
                self._write(line)
        except OSError as error:
            raise AdssecError(
                f"cannot write {self.path}: {error.strerror}; "
                "put that right and resume: what was written is safe"
            ) from None

    def _write(self, line: bytes) -> None:
        try:
            while line:
                line = line[os.write(self._descriptor, line) :]
        except OSError:
            # A later record must not be glued to half of this one.
            with contextlib.suppress(OSError):
                self._cut_torn_line()
            raise
        if time.monotonic() - self._synced_at > _SYNC_SECONDS:
            os.fsync(self._descriptor)
            self._synced_at = time.monotonic()

    def _lock(self) -> None:
        deadline = time.monotonic() + _LOCK_SECONDS
        while not try_lock(self._descriptor, self._held):
            if time.monotonic() > deadline:
                folder = self.path.parent
                raise AdssecError(f"another process is writing to {folder}; stop it first")
            time.sleep(0.05)

    def _cut_torn_line(self) -> int:
        end = size = os.fstat(self._descriptor).st_size
        while end > 0:
            start = max(0, end - 65536)
            newline = os.pread(self._descriptor, end - start, start).rfind(b"\n")
            end = start + newline + 1
            if newline >= 0:
                break
        if end < size:
            os.ftruncate(self._descriptor, end)
        return end
