"""What a worker does, whichever way its messages travel.

The master sends `{"task": ...}` or `{"cancel": true}`. Each task gets exactly one reply:
`{"result": ..., "seconds": ...}`, `{"error": ...}` or `{"cancelled": true}`.
"""

import json
import pkgutil
import queue
import threading
import time
import traceback
from collections.abc import Callable
from pathlib import Path

from adssec.errors import AdssecError
from adssec.solvers.processes import Cancelled, cancelled_by
from adssec.workers.pool import Plain


def encode(message: Plain) -> bytes:
    return json.dumps(message, separators=(",", ":")).encode()


class Worker:
    """Runs tasks in a thread of their own, so that the main thread can keep listening."""

    def __init__(self, handler: str, reply: Callable[[bytes], None], place: str = "") -> None:
        self._handler_name = handler
        self._handler: Callable[[Plain], Plain] | None = None
        self._reply = reply
        self._place = f" ({place})" if place else ""
        self._tasks: queue.SimpleQueue[Plain | None] = queue.SimpleQueue()
        self._cancelled = threading.Event()
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def accept(self, message: Plain) -> None:
        if "task" in message:
            self._cancelled.clear()
            self._tasks.put(message["task"])
        else:
            self._cancelled.set()

    def close(self) -> None:
        self._cancelled.set()
        self._tasks.put(None)
        # A handler that is deep in Python code is left behind.
        self._thread.join(0.5)

    def _work(self) -> None:
        with cancelled_by(self._cancelled):
            while (task := self._tasks.get()) is not None:
                self._reply(self._answer(task))

    def _answer(self, task: Plain) -> bytes:
        try:
            handler = self._handler = self._handler or pkgutil.resolve_name(self._handler_name)
            started = time.monotonic()
            result = handler(task)
            return encode({"result": result, "seconds": time.monotonic() - started})
        except Cancelled:
            return encode({"cancelled": True})
        except BaseException as error:
            return encode({"error": _describe(error) + self._place})


def _describe(error: BaseException) -> str:
    if isinstance(error, AdssecError):
        return str(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    origin = f"{Path(frame.filename).name}, line {frame.lineno}"
    return f"a worker failed in {origin}: {type(error).__name__}: {error}"
