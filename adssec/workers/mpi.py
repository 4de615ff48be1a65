"""Workers as MPI ranks.

Blocking MPI calls spin at full speed and hold off signals, so both sides poll, and sleep in
proportion to how long they have been waiting. Besides the messages of `worker.py`, the master
sends `{"stop": true}`, and ranks send `{"alive": true}` and, as their last, `{"stopped": true}`.
"""

import contextlib
import json
import queue
import socket
import time
import traceback
from collections import deque
from typing import Any

from adssec.errors import AdssecError
from adssec.workers.mpi_world import LONGEST_SLEEP_SECONDS, abort, abort_at_exit, load_mpi
from adssec.workers.pool import Plain
from adssec.workers.worker import Worker, encode

HEARTBEAT_SECONDS = 10.0
SILENCE_SECONDS = 300.0
# A message is noticed after at most this share of the time that was spent waiting for it.
_MASTER_DELAY = 0.01
_WORKER_DELAY = 0.25
_SHORTEST_SLEEP_SECONDS = 0.00005
_HEARTBEAT = encode({"alive": True})


class _Mailbox:
    """Sends and receives without ever waiting for the other side."""

    def __init__(self, world: Any, delay: float) -> None:
        self._world = world
        self._delay = delay
        self._status = load_mpi().Status()
        self._sending: deque[Any] = deque()
        self._receiving: deque[tuple[Any, int, bytearray]] = deque()
        self._last_traffic = time.monotonic()

    def send(self, rank: int, message: bytes) -> None:
        self._sending.append((self._world.Isend(message, rank), message))
        if message != _HEARTBEAT:
            self._last_traffic = time.monotonic()

    def poll(self) -> list[tuple[int, Plain]]:
        while self._sending and self._sending[0][0].Test():
            self._sending.popleft()
        # A probe that finds nothing may still fetch a message for the next one to find.
        while found := self._probe() or self._probe():
            data = bytearray(self._status.Get_count())
            self._receiving.append((found.Irecv(data), self._status.source, data))
        arrived = []
        while self._receiving and self._receiving[0][0].Test():
            _, rank, data = self._receiving.popleft()
            # Heartbeats must not keep the master from sleeping.
            if data != _HEARTBEAT:
                self._last_traffic = time.monotonic()
            arrived.append((rank, json.loads(data)))
        # A large message moves only while both sides poll.
        if self._receiving:
            self._last_traffic = time.monotonic()
        return arrived

    def pause(self) -> float:
        """How long to sleep before the next poll."""
        quiet = time.monotonic() - self._last_traffic
        return min(max(quiet * self._delay, _SHORTEST_SLEEP_SECONDS), LONGEST_SLEEP_SECONDS)

    def flush(self) -> None:
        for request, _ in self._sending:
            while not request.Test():
                time.sleep(self.pause())

    def _probe(self) -> Any:
        return self._world.Improbe(status=self._status)


class MpiTransport:
    """Worker n is rank n + 1."""

    def __init__(self, world: Any) -> None:
        self.size: int = world.size - 1
        self._mailbox = _Mailbox(world, _MASTER_DELAY)
        # Silence is measured on a clock that all but stands still while the job is suspended
        # or the master is busy elsewhere.
        self._clock = 0.0
        self._last_tick = time.monotonic()
        self._last_heard = dict.fromkeys(range(1, world.size), 0.0)
        self._lost = False

    def send(self, worker: int, message: bytes) -> None:
        self._mailbox.send(worker + 1, message)

    def receive(self, timeout: float) -> list[tuple[int, Plain]]:
        deadline = time.monotonic() + timeout
        while not (replies := self._poll()) and (left := deadline - time.monotonic()) > 0:
            time.sleep(min(left, self._mailbox.pause()))
        return replies

    def close(self) -> None:
        if self._lost:
            return
        try:
            for worker in range(self.size):
                self.send(worker, encode({"stop": True}))
            while self._last_heard:
                self._poll()
                time.sleep(self._mailbox.pause())
            self._mailbox.flush()
        except BaseException:
            abort_at_exit()
            raise

    def _poll(self) -> list[tuple[int, Plain]]:
        replies = []
        for rank, message in self._mailbox.poll():
            self._last_heard[rank] = self._clock
            if "stopped" in message:
                del self._last_heard[rank]
            elif "alive" not in message:
                replies.append((rank - 1, message))
        if time.monotonic() - self._last_tick >= 1:
            self._tick()
        return replies

    def _tick(self) -> None:
        self._last_tick = time.monotonic()
        self._clock += 1
        for rank, heard in self._last_heard.items():
            if self._clock - heard > SILENCE_SECONDS:
                self._lost = True
                abort_at_exit()
                raise AdssecError(
                    f"rank {rank} has been silent for {SILENCE_SECONDS:g} s; "
                    "check its node, then resume the run"
                )


def serve(world: Any, handler: str) -> None:
    """Work for rank 0 until it says stop."""
    try:
        _serve(world, handler)
    except BaseException:
        # A handler's errors go to the master. This one is in the line to the master itself.
        traceback.print_exc()
        abort(world)


def _serve(world: Any, handler: str) -> None:
    mailbox = _Mailbox(world, _WORKER_DELAY)
    # Not SimpleQueue: in Python 3.11 its get() can block for good when the timeout is very short.
    replies: queue.Queue[bytes] = queue.Queue()
    worker = Worker(handler, replies.put, f"rank {world.rank} on {socket.gethostname()}")
    busy = False
    last_heartbeat = time.monotonic()
    while True:
        for _, message in mailbox.poll():
            if "stop" in message:
                worker.close()
                mailbox.send(0, encode({"stopped": True}))
                mailbox.flush()
                return
            busy = busy or "task" in message
            worker.accept(message)
        with contextlib.suppress(queue.Empty):
            mailbox.send(0, replies.get(timeout=LONGEST_SLEEP_SECONDS if busy else mailbox.pause()))
            busy = False
        if time.monotonic() - last_heartbeat > HEARTBEAT_SECONDS:
            mailbox.send(0, _HEARTBEAT)
            last_heartbeat = time.monotonic()
