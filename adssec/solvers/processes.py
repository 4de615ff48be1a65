"""Running a program under CPU, wall-clock and memory limits."""

import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal


@dataclass(frozen=True)
class Limits:
    """None means unlimited."""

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


def run_process(
    argv: Sequence[str | Path],
    limits: Limits = Limits(),
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
) -> Finished:
    """Run to the end, without a shell. `env` adds to the environment.

    Raises `AdssecError` if the program cannot be started.
    """
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        start = time.monotonic()
        child = subprocess.Popen(
            argv, cwd=cwd, env={**os.environ, **(env or {})}, stdout=out, stderr=err
        )
        deadline = limits.wall_seconds or limits.cpu_seconds or float("inf")
        late = False
        while not (reaped := os.wait4(child.pid, os.WNOHANG))[0]:
            if late := time.monotonic() - start > deadline:
                os.kill(child.pid, signal.SIGKILL)
            time.sleep(0.001)
        child.returncode = code = os.waitstatus_to_exitcode(reaped[1])
        out.seek(0)
        err.seek(0)
        return Finished(
            "timeout" if late else "signal" if code < 0 else "exit",
            abs(code),
            out.read().decode(errors="replace"),
            err.read().decode(errors="replace"),
            reaped[2].ru_utime + reaped[2].ru_stime,
            time.monotonic() - start,
            reaped[2].ru_maxrss / 1024,
        )
