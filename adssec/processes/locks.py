"""Locks that the kernel releases when their holder dies, also on file systems that have none."""

import contextlib
import errno
import fcntl
import hashlib
import itertools
import os
import socket
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from adssec.errors import NO_ROOM, AdssecError, DiskFull
from adssec.processes.running import raise_if_cancelled

BEAT_SECONDS = 2.0
# A holder that misses this many beats is frozen, and the others go on without it.
_MISSED_BEATS = 15
_LONGEST_PAUSE_SECONDS = 0.1


def try_lock(descriptor: int, held: contextlib.ExitStack) -> bool:
    """Lock the open file, unless another has. It stays locked while it and `held` are open."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:
        # Some cluster file systems are mounted without locks, and each has its own error for it.
        return _try_name(descriptor, held)
    return True


def is_locked(descriptor: int) -> bool:
    """Holds the lock for an instant, until the file is closed."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except OSError:
        with contextlib.ExitStack() as held:
            return not _try_name(descriptor, held)
    return False


def _try_name(descriptor: int, held: contextlib.ExitStack) -> bool:
    """A name among Linux's abstract sockets needs no file system, but binds only this host."""
    status = os.fstat(descriptor)
    claim = socket.socket(socket.AF_UNIX)
    try:
        claim.bind(f"\0adssec-lock-{status.st_dev}-{status.st_ino}")
    except OSError as error:
        claim.close()
        return error.errno != errno.EADDRINUSE
    held.enter_context(claim)
    return True


@contextlib.contextmanager
def one_at_a_time(cache: Path, name: str) -> Iterator[None]:
    """Take turns with this host's other processes, so that work which they share is done once.

    Nothing may depend on it for more than that: a frozen holder is passed over.
    """
    host = hashlib.sha256(os.fsencode(socket.gethostname())).hexdigest()[:8]
    for turn in itertools.count():
        with contextlib.ExitStack() as held:
            descriptor = _open(cache / f".lock-{host}-{name}-{turn}")
            held.callback(os.close, descriptor)
            if _wait_for(descriptor, held):
                held.enter_context(_beating(descriptor))
                yield
                return


def _open(path: Path) -> int:
    try:
        return os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
    except OSError as error:
        raise (DiskFull if error.errno in NO_ROOM else AdssecError)(
            f"cannot write in the cache {path.parent}: {error.strerror}; "
            "free some space there, or set ADSSEC_CACHE to another folder"
        ) from None


def _wait_for(descriptor: int, held: contextlib.ExitStack) -> bool:
    # Pauses are added up, since the clock would also count a suspension of the whole job.
    last_beat, waited, pause = 0, 0.0, 0.001
    while not try_lock(descriptor, held):
        raise_if_cancelled()
        if (beat := os.fstat(descriptor).st_mtime_ns) != last_beat:
            last_beat, waited = beat, 0.0
        if waited > _MISSED_BEATS * BEAT_SECONDS:
            return False
        time.sleep(pause)
        waited += pause
        pause = min(1.5 * pause, _LONGEST_PAUSE_SECONDS)
    return True


@contextlib.contextmanager
def _beating(descriptor: int) -> Iterator[None]:
    done = threading.Event()

    def beat() -> None:
        while not done.wait(BEAT_SECONDS):
            with contextlib.suppress(OSError):
                os.utime(descriptor)

    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
