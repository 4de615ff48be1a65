"""The interface that local processes and MPI ranks share."""

from dataclasses import dataclass
from typing import Any, Protocol

# Tasks and results are plain values, and travel as JSON.
Plain = dict[str, Any]


@dataclass(frozen=True)
class Done:
    ticket: int
    result: Plain
    worker: int
    # Wall-clock time that the worker spent on the task.
    seconds: float


class Pool(Protocol):
    """Workers that each call one handler, `handler(task) -> result`, on the tasks they get."""

    @property
    def size(self) -> int:
        """The number of workers."""

    @property
    def pending(self) -> int:
        """Tasks submitted and not yet collected."""

    def submit(self, task: Plain) -> int:
        """Queue a task for the next free worker and return its ticket. Never blocks."""

    def collect(self, timeout: float) -> Done | None:
        """The next finished task, or None after `timeout` seconds.

        Queued tasks go to the workers that have become free during this call, so call it often.
        An error in a handler is raised here, as `AdssecError` with the worker's message.
        """

    def cancel(self) -> None:
        """Drop every pending task and stop the programs that they run. The pool stays usable."""
