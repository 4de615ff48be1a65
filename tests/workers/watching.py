"""Watching processes come and go."""

import time
from pathlib import Path
from types import SimpleNamespace


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def status(pid):
    """The fields of /proc/PID/stat from the state on."""
    return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()


def is_gone(pid):
    try:
        return status(pid)[0] == "Z"
    except OSError:
        return True


def running_solver(note):
    """Wait for the handler's `solve` task to start."""
    wait_until(note.exists)
    *pids, scratch = note.read_text().rstrip("\n").split(maxsplit=3)
    solver, guard, worker = map(int, pids)
    return SimpleNamespace(solver=solver, guard=guard, worker=worker, scratch=Path(scratch))
