"""The owner's end of the guard process: starting it, reaching it and letting it go."""

import atexit
import contextlib
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from pathlib import Path

from adssec.errors import AdssecError

# The host's name keeps nodes from sweeping each other's folders when TMPDIR is shared.
SCRATCH_PREFIX = f"adssec-scratch-{socket.gethostname()}-"


class _Link:
    def __init__(self) -> None:
        # Named before it exists, so that there is no moment at which a kill strands it.
        self.scratch = Path(tempfile.gettempdir(), SCRATCH_PREFIX + os.urandom(6).hex())
        self.spawn()

    def spawn(self) -> None:
        python = [sys.executable, "-I", "-S", "-X", f"utf8={sys.flags.utf8_mode}"]
        self.socket, theirs = socket.socketpair()
        with theirs:
            # In a session of its own, neither a terminal nor a launcher signals it.
            self.process = subprocess.Popen(
                [*python, Path(__file__).with_name("guard.py"), self.scratch],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                start_new_session=True,
            )

    def respawn(self) -> None:
        self.socket.close()
        self.process.wait()
        self.spawn()


_lock = threading.Lock()
_link: _Link | None = None
_exiting = False


def _current() -> _Link:
    global _link
    if _exiting:
        raise AdssecError("cannot start a program while this process is ending")
    if _link is None:
        _link = _Link()
    return _link


def start_guard() -> Path:
    """Start the guard unless it runs already. Returns the folder that it removes at the end."""
    with _lock:
        return _current().scratch


def send_to_guard(descriptors: Sequence[int]) -> None:
    with _lock:
        link = _current()
        try:
            socket.send_fds(link.socket, [b"+"], descriptors)
        except ConnectionError:
            link.respawn()
            socket.send_fds(link.socket, [b"+"], descriptors)


@atexit.register
def _release() -> None:
    global _exiting
    with _lock:
        _exiting = True
    if _link:
        _link.socket.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            _link.process.wait(10)
        shutil.rmtree(_link.scratch, ignore_errors=True)


def _forget_after_fork() -> None:
    global _link, _lock
    if _link:
        _link.socket.close()
    _link, _lock = None, threading.Lock()


os.register_at_fork(after_in_child=_forget_after_fork)
