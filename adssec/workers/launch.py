"""Running a master function with the right pool: MPI ranks under a launcher, else processes."""

import contextlib
import sys
from collections.abc import Callable
from typing import TypeVar

from adssec.errors import AdssecError
from adssec.workers.dispatch import Dispatcher
from adssec.workers.launchers import find_launcher, is_worker_rank
from adssec.workers.local import LocalTransport
from adssec.workers.mpi import MpiTransport, serve
from adssec.workers.mpi_world import join_world
from adssec.workers.pool import Pool
from adssec.workers.seats import granted_cores

T = TypeVar("T")


def run_with_pool(
    handler: str, master: Callable[[Pool], T], workers: int | None = None
) -> T | None:
    """Call `master` with a pool whose workers run `handler`, given as "module:function".

    Under a launcher every rank must call this. Rank 0 is the master; the others serve it and
    return None, and `workers` is not used. Anything that can fail on rank 0 alone belongs inside
    `master`, because the other ranks wait for it.
    """
    if workers is not None and workers < 1:
        if is_worker_rank():
            return None
        raise AdssecError(f"the number of workers must be at least 1, not {workers}")
    launcher = find_launcher()
    world = join_world(launcher) if launcher else None
    if is_worker_rank():
        if world is not None:
            serve(world, handler)
        return None
    transport: MpiTransport | LocalTransport
    if world is None:
        transport = LocalTransport(handler, workers or granted_cores())
    else:
        transport = MpiTransport(world)
    pool = Dispatcher(transport, handler, _warn)
    try:
        return master(pool)
    finally:
        for worker in transport.close(pool.roster.silent):
            pool.roster.leave_out(worker, "it does not answer the call to stop")
        pool.close()


def _warn(text: str) -> None:
    with contextlib.suppress(OSError):
        print(f"warning: {text}", file=sys.stderr, flush=True)
