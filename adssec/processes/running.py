"""Running a program under CPU, wall-clock and memory limits, which the guard enforces."""

import contextlib
import json
import os
import re
import select
import signal
import socket
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from adssec.errors import AdssecError
from adssec.processes.guard import STOP_SIGNALS
from adssec.processes.guard_link import send_to_guard

MAX_STDOUT_BYTES = 256 * 2**20
MAX_STDERR_BYTES = 2**20

# With these, a child would take itself for a rank of our job.
_MPI_VARIABLES = ("PMI", "OMPI_", "PRTE_", "HYDRA", "HYDI_", "MPI_", "SLURM_STEP_NUM_TASKS")
_ATTEMPTS = 4
_CANCEL_CHECK_MILLISECONDS = 50

_cancelled: ContextVar[threading.Event | None] = ContextVar("cancelled", default=None)


@dataclass(frozen=True)
class Limits:
    """None means unlimited. CPU time and resident memory include the program's children."""

    cpu_seconds: float | None = None
    wall_seconds: float | None = None
    memory_mb: int | None = None


@dataclass(frozen=True)
class Finished:
    ended: Literal["exit", "signal", "timeout", "memory"]
    # The exit status, or the number of the signal.
    code: int
    stdout: str
    stderr: str
    cpu_seconds: float
    wall_seconds: float
    peak_memory_mb: float


class Cancelled(BaseException):
    """The program's result is no longer wanted. No `except Exception` mistakes it for a failure."""


@contextlib.contextmanager
def cancelled_by(event: threading.Event) -> Iterator[None]:
    """Once the event is set, `run_process` in this block kills its program and raises Cancelled."""
    token = _cancelled.set(event)
    try:
        yield
    finally:
        _cancelled.reset(token)


def raise_if_cancelled() -> None:
    if (cancelled := _cancelled.get()) and cancelled.is_set():
        raise Cancelled


@dataclass
class Stopwatch:
    # How many CPU seconds here count as one, in limits and in results.
    pace: float = 1.0
    # Whether the wall clock has ended a program that still had CPU time left.
    saw_stall: bool = False


_stopwatch: ContextVar[Stopwatch | None] = ContextVar("stopwatch", default=None)


@contextlib.contextmanager
def timed_by(stopwatch: Stopwatch) -> Iterator[None]:
    token = _stopwatch.set(stopwatch)
    try:
        yield
    finally:
        _stopwatch.reset(token)


def pace() -> float:
    """What the CPU seconds of this thread's results have been divided by."""
    return (_stopwatch.get() or Stopwatch()).pace


def run_process(
    argv: Sequence[str | Path],
    limits: Limits = Limits(),
    cwd: Path | None = None,
    env: Mapping[str, str | None] | None = None,
) -> Finished:
    """Run to the end, without a shell, on the calling thread's cores.

    `env` adds to the environment, or with None takes from it.

    A run that a stop signal from outside disturbs is started again, so the program must be safe
    to repeat. Raises `AdssecError` if the program cannot be started.
    """
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(_MPI_VARIABLES)}
    stopwatch = _stopwatch.get() or Stopwatch()
    cpu_limit = limits.cpu_seconds and limits.cpu_seconds * stopwatch.pace
    request = {
        "argv": [str(word) for word in argv],
        "cwd": str((cwd or Path()).absolute()),
        "env": {k: v for k, v in {**inherited, **(env or {})}.items() if v is not None},
        "limits": [cpu_limit, limits.wall_seconds, limits.memory_mb],
        "cores": list(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None,
    }
    signalled_before = False
    for _ in range(_ATTEMPTS):
        reply = _ask_guard(request)
        if "error" in reply:
            place = f"{reply['path']}: " if reply["path"] not in (None, str(argv[0])) else ""
            cause = f"{place}{reply['error']}"
            if os.sep in str(argv[0]) and forbids_programs(program := (cwd or Path()) / argv[0]):
                cause = f"{program.parent} is mounted noexec; use a folder that allows programs"
            raise AdssecError(f"cannot start {argv[0]}: {cause}")
        if reply["ended"] == "disturbed":
            continue
        if reply["ended"] == "timeout" and reply["cpu_seconds"] < (cpu_limit or 0):
            stopwatch.saw_stall = True
        reply["cpu_seconds"] /= stopwatch.pace
        if caught := _caught_signal(reply):
            reply["ended"], reply["code"] = "signal", caught
        # A CPU limit that the program inherited, as from `ulimit -t`, is a time limit too.
        if (reply["ended"], reply["code"]) == ("signal", signal.SIGXCPU):
            reply["ended"] = "timeout"
        # Only a program that dies of a stop signal twice has brought it on itself.
        if reply["ended"] == "signal" and reply["code"] in STOP_SIGNALS and not signalled_before:
            signalled_before = True
            continue
        if _failed_to_allocate(reply):
            reply["ended"] = "memory"
        return Finished(**reply)
    raise AdssecError(f"{argv[0]} was interrupted from outside {_ATTEMPTS} times in a row")


def forbids_programs(path: Path) -> bool:
    """Whether the path lies on a file system that is mounted noexec."""
    with contextlib.suppress(OSError):
        return bool(os.statvfs(path).f_flag & getattr(os, "ST_NOEXEC", 0))
    return False


def _caught_signal(reply: dict[str, Any]) -> int | None:
    """An exported solver answers a signal with "unknown", which must not pass for giving up."""
    if (reply["ended"], reply["code"]) != ("exit", 0):
        return None
    notice = re.search(r"^c stopped by signal (\d+)$", reply["stderr"], re.MULTILINE)
    return int(notice[1]) if notice else None


def _failed_to_allocate(reply: dict[str, Any]) -> bool:
    aborted = (reply["ended"], reply["code"]) == ("signal", signal.SIGABRT)
    return aborted and "std::bad_alloc" in reply["stderr"]


class _Capture:
    """A stream's bytes. Past the bound the middle goes: errors come first and answers last."""

    def __init__(self, bound: int) -> None:
        self._bound = bound
        self._head = b""
        self._data = bytearray()

    def add(self, chunk: bytes) -> None:
        self._data += chunk
        if (excess := len(self._data) - self._bound) > 0:
            self._head = self._head or bytes(self._data[:4096]) + b"\n[output cut]\n"
            del self._data[:excess]

    def text(self) -> str:
        return self._head.decode(errors="replace") + self._data.decode(errors="replace")


def _ask_guard(request: Mapping[str, object]) -> dict[str, Any]:
    stdout, stderr, reply = _Capture(MAX_STDOUT_BYTES), _Capture(MAX_STDERR_BYTES), _Capture(2**20)
    # Leaving this block for any reason closes the line, and then the guard kills the program.
    with contextlib.ExitStack() as ours, contextlib.suppress(ConnectionError):
        with contextlib.ExitStack() as theirs:
            line, far_end = socket.socketpair()
            ours.enter_context(line)
            sent = [theirs.enter_context(far_end).fileno()]
            captures = {line.fileno(): reply}
            for capture in (stdout, stderr):
                reader, writer = os.pipe()
                ours.callback(os.close, reader)
                theirs.callback(os.close, writer)
                captures[reader] = capture
                sent.append(writer)
            send_to_guard(sent)
        line.sendall(json.dumps(request).encode() + b"\n")
        _read_until_closed(line.fileno(), captures)
    if not (answer := reply.text()):
        return {"ended": "disturbed"}
    return {**json.loads(answer), "stdout": stdout.text(), "stderr": stderr.text()}


def _read_until_closed(line: int, captures: Mapping[int, _Capture]) -> None:
    cancelled = _cancelled.get()
    poll = select.poll()
    for descriptor in captures:
        poll.register(descriptor, select.POLLIN)
    running = True
    while running:
        raise_if_cancelled()
        for descriptor, _ in poll.poll(_CANCEL_CHECK_MILLISECONDS if cancelled else None):
            if chunk := os.read(descriptor, 2**16):
                captures[descriptor].add(chunk)
            else:
                poll.unregister(descriptor)
                running = running and descriptor != line
    # One read empties a pipe. Waiting for its end would hang on a daemon that keeps it open.
    for descriptor, _ in poll.poll(0):
        captures[descriptor].add(os.read(descriptor, 2**20))
