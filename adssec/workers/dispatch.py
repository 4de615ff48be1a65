"""The master's side of both pools: which task waits, which runs where, and which has finished."""

import time
from collections import deque
from dataclasses import dataclass
from typing import Protocol

from adssec.errors import AdssecError
from adssec.workers.pool import Done, Plain
from adssec.workers.worker import encode

MAX_DEATHS_PER_TASK = 3


class Transport(Protocol):
    """Carries messages to and from workers, which are numbered from 0."""

    size: int

    def send(self, worker: int, message: bytes) -> None: ...

    def receive(self, timeout: float) -> list[tuple[int, Plain]]:
        """The replies that have arrived. `{"died": cause}` stands for a replaced worker's."""


@dataclass
class _Task:
    ticket: int
    message: bytes
    deaths: int = 0


class Dispatcher:
    """A `Pool`. A worker holds one task at a time, so that none waits behind a long one."""

    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self._tickets = 0
        # A stack: the worker that finished last is wide awake and has the warmest caches.
        self._idle = list(reversed(range(transport.size)))
        self._waiting: deque[_Task] = deque()
        self._running: dict[int, _Task] = {}
        self._cancelling: set[int] = set()
        self._finished: deque[Done | AdssecError] = deque()

    @property
    def size(self) -> int:
        return self._transport.size

    @property
    def pending(self) -> int:
        return len(self._waiting) + len(self._running) + len(self._finished)

    def submit(self, task: Plain) -> int:
        ticket = self._tickets
        self._waiting.append(_Task(ticket, encode({"task": task})))
        self._tickets += 1
        self._hand_out()
        return ticket

    def collect(self, timeout: float) -> Done | None:
        deadline = time.monotonic() + timeout
        while True:
            patience = 0 if self._finished else min(max(deadline - time.monotonic(), 0), 1)
            for worker, reply in self._transport.receive(patience):
                self._record(worker, reply)
            self._hand_out()
            if self._finished:
                outcome = self._finished.popleft()
                if isinstance(outcome, AdssecError):
                    raise outcome
                return outcome
            if time.monotonic() >= deadline:
                return None

    def cancel(self) -> None:
        self._waiting.clear()
        self._finished.clear()
        while self._running:
            worker, _ = self._running.popitem()
            self._cancelling.add(worker)
            self._transport.send(worker, encode({"cancel": True}))

    def _hand_out(self) -> None:
        while self._waiting and self._idle:
            worker = self._idle.pop()
            task = self._running[worker] = self._waiting.popleft()
            self._transport.send(worker, task.message)

    def _record(self, worker: int, reply: Plain) -> None:
        task = self._running.pop(worker, None)
        if task or worker in self._cancelling:
            self._cancelling.discard(worker)
            self._idle.append(worker)
        if task is None:
            return
        if "result" in reply:
            self._finished.append(Done(task.ticket, reply["result"], worker, reply["seconds"]))
        elif "died" in reply:
            self._retry(task, reply["died"])
        else:
            self._finished.append(AdssecError(reply["error"]))

    def _retry(self, task: _Task, cause: str) -> None:
        task.deaths += 1
        if task.deaths < MAX_DEATHS_PER_TASK:
            self._waiting.appendleft(task)
            return
        self._finished.append(
            AdssecError(
                f"{task.deaths} workers in a row died on one task, the last {cause}; "
                "if memory is short, use fewer workers"
            )
        )
