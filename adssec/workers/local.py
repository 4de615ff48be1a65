"""Workers as processes on this machine."""

import contextlib
import os
import selectors
import subprocess
import sys
import time
from collections.abc import Collection
from multiprocessing.connection import Connection, Pipe

from adssec.workers.messages import decode
from adssec.workers.pool import Plain
from adssec.workers.seats import own_seat

_SECONDS_TO_END = 10


class LocalTransport:
    """Starts workers when they get their first task, and again after they die."""

    remote = False

    def __init__(self, handler: str, size: int) -> None:
        self.seats = [own_seat()] * size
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

    def close(self, silent: Collection[int] = ()) -> set[int]:
        self._selector.close()
        for _, connection in self._workers.values():
            connection.close()
        deadline = time.monotonic() + _SECONDS_TO_END
        for worker, (process, _) in self._workers.items():
            _wait_or_kill(process, 0 if worker in silent else deadline - time.monotonic())
        return set()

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
            return decode(connection.recv_bytes())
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
