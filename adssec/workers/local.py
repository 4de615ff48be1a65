"""Workers as processes on this machine."""

import contextlib
import json
import os
import selectors
import subprocess
import sys
import time
from multiprocessing.connection import Connection, Pipe

from adssec.workers.pool import Plain

_SECONDS_TO_END = 10


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class LocalTransport:
    """Starts workers when they get their first task, and again after they die."""

    def __init__(self, handler: str, size: int) -> None:
        self.size = size
        self._handler = handler
        self._workers: dict[int, tuple[subprocess.Popen[bytes], Connection]] = {}
        self._selector = selectors.DefaultSelector()

    def send(self, worker: int, message: bytes) -> None:
        if worker not in self._workers:
            self._start(worker)
        # A dead worker shows in `receive`.
        with contextlib.suppress(ConnectionError):
            self._workers[worker][1].send_bytes(message)

    def receive(self, timeout: float) -> list[tuple[int, Plain]]:
        return [(key.data, self._read(key.data)) for key, _ in self._selector.select(timeout)]

    def close(self) -> None:
        self._selector.close()
        for _, connection in self._workers.values():
            connection.close()
        deadline = time.monotonic() + _SECONDS_TO_END
        for process, _ in self._workers.values():
            _wait_or_kill(process, deadline - time.monotonic())

    def _start(self, worker: int) -> None:
        ours, theirs = Pipe()
        module = "adssec.workers.local_worker"
        with theirs:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", module, self._handler, str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                # The handler is found wherever the master would find it.
                env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                # Ctrl-C must not reach a worker that is still starting.
                start_new_session=True,
            )
        self._workers[worker] = process, ours
        self._selector.register(ours, selectors.EVENT_READ, worker)

    def _read(self, worker: int) -> Plain:
        process, connection = self._workers[worker]
        with contextlib.suppress(EOFError, OSError):
            reply: Plain = json.loads(connection.recv_bytes())
            return reply
        del self._workers[worker]
        self._selector.unregister(connection)
        connection.close()
        code = _wait_or_kill(process, _SECONDS_TO_END)
        return {"died": f"by signal {-code}" if code < 0 else f"with exit status {code}"}


def _wait_or_kill(process: subprocess.Popen[bytes], seconds: float) -> int:
    try:
        return process.wait(seconds)
    except subprocess.TimeoutExpired:
        process.kill()
        return process.wait()
