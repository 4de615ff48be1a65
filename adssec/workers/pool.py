"""The interface that local processes and MPI ranks share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from adssec.errors import AdssecError

# Tasks and results are plain values, and travel as JSON.
Plain = dict[str, Any]


class WorkersLostError(AdssecError):
    """No worker is left, through no fault of the tasks."""


@dataclass(frozen=True)
class Done:
    ticket: int
    result: Plain
    worker: int
    # Wall-clock time that the worker spent on the task.
    seconds: float
    host: str = ""


@dataclass(frozen=True)
class Host:
    name: str
    workers: int
    # Those that the job's processes may use, and whether the machine has others.
    cores: int
    has_other_cores: bool = False
    processor: str = ""
    # Each worker's share of what a batch system has granted.
    memory_mb: int | None = None


class Pool(Protocol):
    """Workers that each call one handler, `handler(task) -> result`, on the tasks they get.

    A task may run more than once, and the first result counts. The pool reads these of its keys:

        path, command, solver   at any depth: the master's files, which go to hosts that lack them
        kind                    tasks of one kind are expected to take about as long
        patience                the seconds before a copy may start, in place of that expectation
        cores                   the cores of this many workers of one host are kept for it
        divisible               its `entrants` may run at once on one host; their `runs` are joined
        each_host               it prepares for others, so every host gets a copy at once
        real_time               its CPU times are not scaled to the speed of the master's host
    """

    @property
    def size(self) -> int:
        """The number of workers, less those that are left out."""

    @property
    def hosts(self) -> Sequence[Host]:
        """Those that have workers."""

    @property
    def pending(self) -> int:
        """Tasks submitted and not yet collected."""

    def submit(self, task: Plain) -> int:
        """Queue a task for the next free worker and return its ticket. Never blocks."""

    def collect(self, timeout: float) -> Done | None:
        """The next finished task, or None after `timeout` seconds.

        Queued tasks go to the workers that have become free during this call, so call it often.
        An error in a handler is raised here, as `AdssecError` with the worker's message, unless
        another rank can do the task.
        """

    def cancel(self) -> None:
        """Drop every pending task and stop the programs that they run. The pool stays usable."""
