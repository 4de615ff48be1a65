"""A program that ends an mpirun which outlives its aborted job.

An mpirun waits for every node to confirm an abort, which one with a dead link never does. Left
alone it would hold the allocation. This runs as a script, on the standard library alone.
"""

import contextlib
import os
import select
import signal
import subprocess
import sys
from pathlib import Path

_PATIENCE_SECONDS = 10
_LAUNCHERS = ("mpirun", "mpiexec", "prterun", "orterun")


def watch_launcher() -> None:
    """Start the program, if an mpirun on this host is among this process's ancestors."""
    pid = os.getppid()
    with contextlib.suppress(OSError, AttributeError):
        while not Path(f"/proc/{pid}/comm").read_text().startswith(_LAUNCHERS):
            pid = _parent(pid)
        # Unlike its number, this handle can never come to mean another process.
        handle = os.pidfd_open(pid)
        subprocess.Popen(
            [sys.executable, "-I", "-S", __file__, str(pid), str(handle)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[handle],
            start_new_session=True,
        )


def _parent(pid: int) -> int:
    return int(Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[1])


def _end(launcher: int, handle: int) -> None:
    if select.select([handle], [], [], _PATIENCE_SECONDS)[0]:
        return
    parents = {}
    for entry in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            parents[int(entry.name)] = _parent(int(entry.name))
    # Its ssh to the lost node would stay too, and keep its output open.
    family = [launcher]
    for member in family:
        family += [pid for pid, parent in parents.items() if parent == member != os.getpid()]
    for pid in family:
        if pid != os.getpid():
            with contextlib.suppress(OSError):
                os.kill(pid, signal.SIGKILL)


if __name__ == "__main__":
    _end(*map(int, sys.argv[1:]))
