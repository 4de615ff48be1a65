"""What a worker does, whichever way its messages travel."""

import contextlib
import itertools
import os
import pkgutil
import queue
import threading
import time
from collections.abc import Callable, Iterator, Sequence

from adssec.errors import AdssecError
from adssec.processes.running import (
    Cancelled,
    Stopwatch,
    cancelled_by,
    raise_if_cancelled,
    timed_by,
)
from adssec.workers.fetching import Fetcher
from adssec.workers.messages import describe, encode
from adssec.workers.pool import Plain
from adssec.workers.proving import FinalError, Prover, UnfitError, accuses

HEARTBEAT_SECONDS = 2.0
HEARTBEAT = encode({"alive": True})
# Smaller differences in speed are evened out without a word.
_NOTABLE_PACE = 1.2


class Worker:
    """Runs tasks in a thread of their own, so that the main thread can keep listening."""

    def __init__(self, handler: str, send: Callable[[bytes], None], remote: bool = False) -> None:
        """A `remote` one may have other files, tools and hardware than the master."""
        self._handler_name = handler
        self._handler: Callable[[Plain], Plain] | None = None
        self._send = send
        self._fetcher = Fetcher(self._ask) if remote else None
        self._prover = Prover(self._handle, self._at_master if remote else None)
        self._tasks: queue.SimpleQueue[Plain | None] = queue.SimpleQueue()
        self._answers: queue.Queue[Plain] = queue.Queue()
        self._questions = itertools.count()
        self._cancelled = threading.Event()
        self._last_beat = 0.0
        self.is_busy = self.is_asking = False
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def accept(self, message: Plain) -> None:
        if "task" in message:
            self._cancelled.clear()
            self.is_busy, self._last_beat = True, time.monotonic()
            self._tasks.put(message)
        elif "answer" in message:
            self.is_asking = False
            self._answers.put(message)
        else:
            self._cancelled.set()

    def beat(self) -> None:
        """Call this often, so that the master can tell a long task from a lost worker."""
        if self.is_busy and time.monotonic() - self._last_beat >= HEARTBEAT_SECONDS:
            self._last_beat = time.monotonic()
            self._send(HEARTBEAT)

    def close(self) -> None:
        self._cancelled.set()
        self._tasks.put(None)
        # A handler that is deep in Python code is left behind.
        self._thread.join(0.5)

    def _work(self) -> None:
        with cancelled_by(self._cancelled):
            while (message := self._tasks.get()) is not None:
                reply = self._reply_to(message)
                self.is_busy = False
                self._send(reply)

    def _reply_to(self, message: Plain) -> bytes:
        def restored(reply: Plain) -> bytes:
            return encode(self._fetcher.restored(reply) if self._fetcher else reply)

        try:
            return restored(self._do(message["task"], message.get("cores", ())))
        except Cancelled:
            return encode({"cancelled": True})
        except UnfitError as error:
            return restored({"unfit": str(error)})
        except BaseException as error:
            return restored({"error": describe(error), "final": isinstance(error, FinalError)})

    def _do(self, task: Plain, cores: Sequence[int]) -> Plain:
        started, pace_before = time.monotonic(), self._prover.pace
        self._prover.before(task)
        if (pace := self._prover.pace) != pace_before and max(pace, 1 / pace) > _NOTABLE_PACE:
            note = f"takes {pace:.1f} times as long as the master's host; the search allows for it"
            self._send(encode({"note": note}))
        stopwatch = Stopwatch(1.0 if task.get("real_time") else pace)
        try:
            with timed_by(stopwatch), _running_on(cores):
                result = self._handle(task)
        except Exception:
            if self._fetcher:
                self._prover.after_failure(task)
            raise
        if accuses(result):
            self._prover.after_failure(task)
        reply = {"result": result, "seconds": time.monotonic() - started}
        return reply | {"stalled": True} if stopwatch.saw_stall else reply

    def _handle(self, task: Plain) -> Plain:
        handler = self._handler = self._handler or pkgutil.resolve_name(self._handler_name)
        return handler(self._fetcher.localised(task) if self._fetcher else task)

    def _at_master(self, task: Plain) -> Plain:
        answer: Plain = self._ask({"task": task})["answer"]
        return answer

    def _ask(self, question: Plain) -> Plain:
        number = next(self._questions)
        self.is_asking = True
        self._send(encode({"question": question, "number": number}))
        while True:
            raise_if_cancelled()
            # The answer to a cancelled task's question may come first.
            with contextlib.suppress(queue.Empty):
                if (reply := self._answers.get(timeout=0.1))["number"] == number:
                    return reply


@contextlib.contextmanager
def _running_on(cores: Sequence[int]) -> Iterator[None]:
    """The programs that this thread starts meanwhile get these cores."""
    if not cores or not hasattr(os, "sched_setaffinity"):
        yield
        return
    own = os.sched_getaffinity(0)
    try:
        os.sched_setaffinity(0, cores)
        if len(granted := os.sched_getaffinity(0)) < len(cores):
            raise AdssecError(
                f"a run needs {len(cores)} cores, but this rank is confined to {len(granted)}; "
                "start the ranks unbound (srun --cpu-bind=none, mpirun --bind-to none)"
            )
        yield
    finally:
        os.sched_setaffinity(0, own)
