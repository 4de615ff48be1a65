"""Workers as MPI ranks.

Blocking MPI calls spin at full speed and hold off signals, so both sides poll, and sleep in
proportion to how long they have been waiting. Besides the usual messages, a rank sends its
`{"seat"}` first, and answers the master's `{"stop"}` with `{"stopped"}`.
"""

import contextlib
import queue
import time
import traceback
from collections import deque
from collections.abc import Collection
from dataclasses import asdict
from typing import Any

from adssec.workers.messages import decode, encode
from adssec.workers.mpi_world import LONGEST_SLEEP_SECONDS, abort, abort_at_exit, load_mpi
from adssec.workers.pool import Plain
from adssec.workers.seats import Seat, own_seat
from adssec.workers.worker import HEARTBEAT, Worker

STOP_SECONDS = 10.0
# A message is noticed after at most this share of the time that was spent waiting for it.
_EAGER_DELAY = 0.01
_IDLE_DELAY = 0.25
_SHORTEST_SLEEP_SECONDS = 0.00005


class _Mailbox:
    """Sends and receives without ever waiting for the other side.

    A rank that is lost in mid-message holds up no other. Errors are let pass: the line to a lost
    rank shows in its silence.
    """

    def __init__(self, world: Any) -> None:
        self._world = world
        self._status = load_mpi().Status()
        self._error = load_mpi().Exception
        self._sending: list[tuple[Any, bytes]] = []
        self._receiving: dict[int, deque[tuple[Any, bytearray]]] = {}
        self._last_traffic = time.monotonic()

    def send(self, rank: int, message: bytes) -> None:
        with contextlib.suppress(self._error):
            if not (request := self._world.Isend(message, rank)).Test():
                self._sending.append((request, message))
        if message != HEARTBEAT:
            self._last_traffic = time.monotonic()

    def poll(self) -> list[tuple[int, Plain]]:
        self._sending = [entry for entry in self._sending if self._test(entry[0]) is False]
        with contextlib.suppress(self._error):
            # A probe that finds nothing may still fetch a message for the next one to find.
            while found := self._probe() or self._probe():
                data = bytearray(self._status.Get_count())
                line = self._receiving.setdefault(self._status.source, deque())
                line.append((found.Irecv(data), data))
                # Heartbeats must not keep the master from sleeping.
                if len(data) != len(HEARTBEAT):
                    self._last_traffic = time.monotonic()
        arrived = []
        for rank, line in list(self._receiving.items()):
            while line and (whole := self._test(line[0][0])) is not False:
                data = line.popleft()[1]
                arrived += [(rank, decode(data))] if whole else []
            if not line:
                del self._receiving[rank]
        return arrived

    @property
    def is_in_mid_message(self) -> bool:
        """A large message moves only while both sides poll."""
        return bool(self._sending or self._receiving)

    def pause(self, delay: float = _EAGER_DELAY) -> float:
        """How long to sleep before the next poll."""
        quiet = time.monotonic() - self._last_traffic
        return min(max(quiet * delay, _SHORTEST_SLEEP_SECONDS), LONGEST_SLEEP_SECONDS)

    def flush(self) -> None:
        for request, _ in self._sending:
            while self._test(request) is False:
                time.sleep(self.pause())

    def _probe(self) -> Any:
        return self._world.Improbe(status=self._status)

    def _test(self, request: Any) -> bool | None:
        """Whether it is complete, or None if it has failed."""
        try:
            return bool(request.Test())
        except self._error:
            return None


class MpiTransport:
    """Worker n is rank n + 1."""

    remote = True

    def __init__(self, world: Any) -> None:
        self._mailbox = _Mailbox(world)
        seats: dict[int, Seat] = {}
        try:
            while len(seats) < world.size - 1:
                seats |= {worker: Seat(**m["seat"]) for worker, m in self.receive(1)}
        except BaseException:
            abort_at_exit()
            raise
        self.seats = [seats[worker] for worker in sorted(seats)]

    def send(self, worker: int, message: bytes) -> None:
        self._mailbox.send(worker + 1, message)

    def receive(self, timeout: float) -> list[tuple[int, Plain]]:
        deadline = time.monotonic() + timeout
        while not (arrived := self._mailbox.poll()) and (left := deadline - time.monotonic()) > 0:
            time.sleep(min(left, self._mailbox.pause()))
        return [(rank - 1, message) for rank, message in arrived]

    def close(self, silent: Collection[int] = ()) -> set[int]:
        """Stop the ranks. Returns those that do not answer, for which the job must be aborted."""
        running = set(range(len(self.seats))).difference(silent)
        try:
            for worker in running:
                self.send(worker, encode({"stop": True}))
            waited = 0.0
            while running and waited < STOP_SECONDS:
                arrived = self.receive(0.1)
                running -= {worker for worker, message in arrived if "stopped" in message}
                waited += 0 if arrived else 0.1
        finally:
            if running or silent:
                abort_at_exit()
        return running


def serve(world: Any, handler: str) -> None:
    """Work for rank 0 until it says stop."""
    try:
        _serve(world, handler)
    except BaseException:
        # A handler's errors go to the master. This one is in the line to the master itself.
        traceback.print_exc()
        abort(1)


def _serve(world: Any, handler: str) -> None:
    mailbox = _Mailbox(world)
    mailbox.send(0, encode({"seat": asdict(own_seat())}))
    # Not SimpleQueue: in Python 3.11 its get() can block for good when the timeout is very short.
    outgoing: queue.Queue[bytes] = queue.Queue()
    worker = Worker(handler, outgoing.put, remote=True)
    while True:
        for _, message in mailbox.poll():
            if "stop" in message:
                worker.close()
                mailbox.send(0, encode({"stopped": True}))
                mailbox.flush()
                return
            worker.accept(message)
        worker.beat()
        if worker.is_asking or mailbox.is_in_mid_message:
            pause = mailbox.pause(0.05)
        else:
            pause = LONGEST_SLEEP_SECONDS if worker.is_busy else mailbox.pause(_IDLE_DELAY)
        with contextlib.suppress(queue.Empty):
            mailbox.send(0, outgoing.get(timeout=pause))
