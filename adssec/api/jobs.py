"""Starting and resuming runs. Every MPI rank imports this, so the master's work is loaded late."""

import time as clock
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from adssec.evaluation.tasks import HANDLER
from adssec.workers.launch import run_with_pool
from adssec.workers.pool import Pool
from adssec.workers.stopping import StopRequest

if TYPE_CHECKING:
    from adssec.analysis.run import Run
    from adssec.api.master import Master

Instances = str | Path | Sequence[str | Path]


def evolve(
    instances: Instances = (),
    *,
    run: str | Path | None = None,
    config: str | Path | None = None,
    workers: int | None = None,
    **settings: object,
) -> "Run | None":
    """Evolve a solver for these files, folders, list files or bundled datasets.

    `run` is the folder to create. The `settings` override those of the TOML file `config`;
    docs/settings.md lists them. Under MPI every rank calls this, and all but rank 0 get None.
    Bad input, or a signal that stops the run, raises `AdssecError`.
    """
    return _start("evolve", instances, run, config, workers, settings)


def portfolio(
    instances: Instances,
    *,
    run: str | Path | None = None,
    config: str | Path | None = None,
    workers: int | None = None,
    **settings: object,
) -> "Run | None":
    """Evolve solvers that complement each other. The arguments are those of `evolve`."""
    return _start("portfolio", instances, run, config, workers, settings)


def resume(
    run: str | Path,
    *,
    time: str | float = 0,
    evaluations: int = 0,
    workers: int | None = None,
    accept_changes: bool = False,
) -> "Run | None":
    """Continue a stopped run, or extend a finished one.

    `time` is for this call, and `evaluations` is the new total. With neither, the run goes on to
    the end of its budget. With `accept_changes`, it goes on although the user's solver has changed.
    """
    return _as_master(
        lambda master: master.resume(Path(run), time, evaluations, accept_changes), workers
    )


def _start(
    command: str,
    instances: Instances,
    run: str | Path | None,
    config: str | Path | None,
    workers: int | None,
    settings: Mapping[str, object],
) -> "Run | None":
    sources = [str(instances)] if isinstance(instances, str | Path) else list(map(str, instances))
    folder, file = (None if path is None else Path(path) for path in (run, config))
    return _as_master(lambda m: m.start(command, sources, folder, file, settings), workers)


def _as_master(work: Callable[["Master"], "Run"], workers: int | None) -> "Run | None":
    started = clock.monotonic()

    def lead(pool: Pool) -> "Run":
        from adssec.api.master import Master

        return work(Master(pool, stop, started))

    with StopRequest() as stop:
        return run_with_pool(HANDLER, lead, workers)
