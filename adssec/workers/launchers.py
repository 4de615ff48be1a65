"""Telling from the environment whether an MPI launcher started this process."""

import os
from dataclasses import dataclass


@dataclass(frozen=True)
class Launcher:
    name: str
    rank: int
    # PMIx does not say.
    size: int | None


# mpirun comes before srun, since it starts its own daemons with srun inside a Slurm job.
# A batch script has SLURM_PROCID but no step, so it does not count.
_VARIABLES = (
    ("Open MPI's mpirun", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("a PMI launcher (MPICH's mpirun or srun)", "PMI_RANK", "PMI_SIZE"),
    ("srun", "SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
)


def _number(variable: str) -> int | None:
    text = os.environ.get(variable, "")
    return int(text) if text.isdecimal() else None


def find_launcher() -> Launcher | None:
    """The launcher, unless there is none or it started only this process."""
    for name, rank_variable, size_variable in _VARIABLES:
        rank, size = _number(rank_variable), _number(size_variable)
        if rank is not None and size is not None:
            interactive_shell = name == "srun" and "SLURM_PTY_PORT" in os.environ
            return Launcher(name, rank, size) if size > 1 and not interactive_shell else None
    rank = _number("PMIX_RANK")
    return None if rank is None else Launcher("a PMIx launcher", rank, None)
