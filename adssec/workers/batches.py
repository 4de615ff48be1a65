"""Running a list of tasks through a pool."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from adssec.workers.pool import Done, Plain, Pool

Label = TypeVar("Label")

POLL_SECONDS = 0.1


def run_tasks(
    pool: Pool,
    tasks: Iterable[tuple[Label, Plain]],
    give_up: Callable[[], bool],
    at_once: int | None = None,
) -> Iterator[tuple[Label, Done]]:
    """Yield results as they arrive. Once `give_up` says so, the running tasks are dropped.

    A task is drawn only when a worker is free for it, so it can depend on earlier results.
    """
    waiting = iter(tasks)
    running: dict[int, Label] = {}
    try:
        while not give_up():
            while len(running) < (at_once or pool.size) and (entry := next(waiting, None)):
                running[pool.submit(entry[1])] = entry[0]
            if not running:
                return
            if done := pool.collect(POLL_SECONDS):
                yield running.pop(done.ticket), done
    finally:
        if running:
            pool.cancel()
