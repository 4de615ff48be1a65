"""Telling from the environment whether an MPI launcher started this process."""

import contextlib
import os
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Launcher:
    name: str
    rank: int
    # PMIx does not say, nor does MPICH's mpirun with -pmi-port.
    size: int | None


_PMI = "a PMI launcher (MPICH's mpirun or srun)"


def find_launcher() -> Launcher | None:
    """The launcher, unless there is none or it started only this process."""
    # mpirun comes before srun, since it starts its own daemons with srun inside a Slurm job.
    launcher = _mpirun() or (None if _is_outside_a_step() else _srun())
    return launcher if launcher and launcher.size != 1 else None


def is_worker_rank() -> bool:
    """Whether a launcher started this process as a rank other than 0."""
    launcher = find_launcher()
    return launcher is not None and launcher.rank > 0


def _mpirun() -> Launcher | None:
    if found := _named("Open MPI's mpirun", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"):
        return found
    if "PMI_PORT" in os.environ and (rank := _number("PMI_ID")) is not None:
        return Launcher("MPICH's mpirun", rank, None)
    return _named(_PMI, "PMI_RANK", "PMI_SIZE") if "MPI_LOCALNRANKS" in os.environ else None


def _srun() -> Launcher | None:
    """Or any other launcher that speaks PMI or PMIx."""
    rank = _number("PMIX_RANK")
    return (
        _named(_PMI, "PMI_RANK", "PMI_SIZE")
        or _named("srun", "SLURM_PROCID", "SLURM_STEP_NUM_TASKS")
        or (None if rank is None else Launcher("a PMIx launcher", rank, None))
    )


def _named(name: str, rank_variable: str, size_variable: str) -> Launcher | None:
    rank, size = _number(rank_variable), _number(size_variable)
    return None if rank is None or size is None else Launcher(name, rank, size)


def _number(variable: str) -> int | None:
    text = os.environ.get(variable, "")
    return int(text) if text.isdecimal() else None


def _is_outside_a_step() -> bool:
    """The shell of `srun --pty` has a task's variables, and so has a batch job sent from it."""
    task = _number("SLURM_TASK_PID")
    if "SLURM_PTY_PORT" in os.environ and task != os.getpid():
        # Steps that start from that shell inherit its variables, but not its terminal.
        with contextlib.suppress(OSError):
            os.close(os.open("/dev/tty", os.O_RDONLY))
            return True
    with contextlib.suppress(OSError):
        if b"/slurm_script\0" in Path(f"/proc/{task}/cmdline").read_bytes():
            return True
        # After an `exec` in the script, only the daemon above it tells.
        daemon = int(Path(f"/proc/{task}/stat").read_bytes().rpartition(b")")[2].split()[1])
        return b".batch]" in Path(f"/proc/{daemon}/cmdline").read_bytes()
    return False
