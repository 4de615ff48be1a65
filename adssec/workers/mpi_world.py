"""Joining and leaving the MPI job. Nothing else imports MPI."""

import atexit
import os
import socket
import sys
import threading
import time
from functools import cache
from types import ModuleType
from typing import Any, NoReturn

from adssec.errors import AdssecError
from adssec.processes.guard_link import start_guard
from adssec.workers.last_resort import watch_launcher
from adssec.workers.launchers import Launcher
from adssec.workers.stopping import ignore_stop_signals

LONGEST_SLEEP_SECONDS = 0.1

_broken = threading.Event()
_exit_status = 0


def load_mpi() -> ModuleType:
    """mpi4py's MPI module, not yet initialised."""
    try:
        import mpi4py

        mpi4py.rc.initialize = False
        mpi4py.rc.finalize = True
        from mpi4py import MPI
    except (ImportError, RuntimeError, OSError) as error:
        cause = str(error).partition("\n")[0]
        raise AdssecError(
            f"no MPI library on {socket.gethostname()} ({cause}); "
            "load the cluster's MPI module, or run 'pip install mpich'"
        ) from None
    return MPI


def library_name() -> str:
    first_line = load_mpi().Get_library_version().partition("\n")[0]
    return " ".join(first_line.partition(",")[0].replace("Version:", "").strip("\0").split())


@cache
def join_world(launcher: Launcher) -> Any:
    """The job's communicator, or None if this process turns out to be alone."""
    if launcher.rank > 0:
        ignore_stop_signals()
    # Forking is unsafe on some interconnects once MPI is up.
    start_guard()
    threading.Thread(target=_end_with_parent, args=[os.getppid()], daemon=True).start()
    mpi = load_mpi()
    if _cannot_start(mpi.Get_library_version()):
        _refuse(launcher, "belongs to another MPI")
        return None
    if not mpi.Is_initialized():
        mpi.Init_thread(mpi.THREAD_FUNNELED)
    if mpi.COMM_WORLD.size == 1:
        _refuse(launcher, "sees only one")
        return None
    # A caller that uses MPI itself must not get our messages, nor we theirs.
    world, request = mpi.COMM_WORLD.Idup()
    _wait_for(request)
    atexit.register(_leave, world)
    return world


def _cannot_start(library: str) -> bool:
    """Whether MPI_Init would abort, with a message that does not name the cause."""
    if library.startswith("Open MPI"):
        mpich_launcher = "MPI_LOCALNRANKS" in os.environ
        return mpich_launcher and "PMIX_RANK" not in os.environ
    # MPICH lists its configure options, and speaks Open MPI's protocol only if built for it.
    without_pmix = library.startswith("MPICH") and "pmix" not in library
    return without_pmix and "OMPI_COMM_WORLD_SIZE" in os.environ


def _refuse(launcher: Launcher, mismatch: str) -> None:
    # Rank 0 speaks for all.
    if launcher.rank == 0 and launcher.size is not None:
        raise AdssecError(
            f"{launcher.name} started {launcher.size} ranks, but the MPI library, "
            f"{library_name()}, {mismatch}; use that library's own mpirun, or srun with "
            "the matching --mpi option"
        )


def abort_at_exit() -> None:
    """A rank is lost, so the job cannot end in the orderly way, which waits for every rank."""
    _broken.set()


def note_exit_status(status: int) -> None:
    """So that a job which must be aborted still ends with it."""
    global _exit_status
    _exit_status = status


def abort(status: int) -> NoReturn:
    sys.stdout.flush()
    sys.stderr.flush()
    watch_launcher()
    # The launcher drops output that it has not yet forwarded.
    time.sleep(0.2)
    # MPICH passes the status on only from this communicator.
    load_mpi().COMM_WORLD.Abort(status)
    os._exit(status)


def _leave(world: Any) -> None:
    if load_mpi().Is_finalized():
        return
    if _broken.is_set():
        abort(1 if hasattr(sys, "last_value") else _exit_status)
    # MPI_Finalize would spin while rank 0 does whatever it has left to do.
    ignore_stop_signals()
    _wait_for(world.Ibarrier())


def _wait_for(request: Any) -> None:
    started = time.monotonic()
    while not request.Test():
        time.sleep(min((time.monotonic() - started) / 10, LONGEST_SLEEP_SECONDS))


def _end_with_parent(parent: int) -> None:
    # A launcher that is killed outright cannot always take its ranks along.
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
