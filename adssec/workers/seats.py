"""Where a process runs, and what it has there."""

import contextlib
import os
import re
import socket
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from adssec.version import __version__
from adssec.workers.pool import Host

_BATCH_JOBS = ("SLURM_JOB_ID", "PBS_JOBID", "LSB_JOBID")
# What our own processes take: a rank with its guard, and the master with its libraries.
_WORKER_MB, _MASTER_MB = 80, 400


@dataclass(frozen=True)
class Seat:
    host: str
    cores: Sequence[int]
    machine_cores: int
    processor: str
    # What a batch system has granted the job on this host.
    memory_mb: int | None
    version: str


def own_cores() -> list[int]:
    if hasattr(os, "sched_getaffinity"):
        return sorted(os.sched_getaffinity(0))
    return list(range(os.cpu_count() or 1))


def own_seat() -> Seat:
    cores = os.cpu_count() or 1
    return Seat(socket.gethostname(), own_cores(), cores, processor(), _granted_mb(), __version__)


def processor() -> str:
    with contextlib.suppress(OSError), Path("/proc/cpuinfo").open() as lines:
        for line in lines:
            if line.startswith(("model name", "CPU part", "cpu\t")):
                return line.partition(":")[2].strip()
    return ""


def _granted_mb() -> int | None:
    if not any(name in os.environ for name in _BATCH_JOBS):
        return None

    def number(name: str) -> int:
        text = os.environ.get(name, "")
        return int(text) if text.isdecimal() else 0

    by_cpu = number("SLURM_MEM_PER_CPU") * number("SLURM_CPUS_ON_NODE")
    return min(filter(None, [number("SLURM_MEM_PER_NODE"), by_cpu, *_cgroup_mb()]), default=None)


def _cgroup_mb(
    membership: Path = Path("/proc/self/cgroup"), root: Path = Path("/sys/fs/cgroup")
) -> Iterator[int]:
    """The limits of this process's control group and those above it, in either version."""
    try:
        groups = re.findall(r"^\d+:(memory|):/(.*)$", membership.read_text(), re.MULTILINE)
    except OSError:
        return
    machine = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for controller, group in groups:
        name = "memory.limit_in_bytes" if controller else "memory.max"
        for folder in (Path(group), *Path(group).parents):
            with contextlib.suppress(OSError, ValueError):
                if (limit := int((root / controller / folder / name).read_text())) < machine:
                    yield limit // 2**20


def hosts_of(workers: Sequence[Seat], master: Seat) -> list[Host]:
    by_host = defaultdict(list)
    for seat in workers:
        by_host[seat.host].append(seat)
    hosts = []
    for name, seats in by_host.items():
        first, count = seats[0], len(seats)
        everyone = [*seats, master] if master.host == name else seats
        cores = len({core for seat in everyone for core in seat.cores})
        share = None
        if granted := min((seat.memory_mb for seat in seats if seat.memory_mb), default=None):
            ours = _WORKER_MB * count + _MASTER_MB * (master.host == name)
            share = max(granted - ours, granted // 2) // count
        hosts.append(Host(name, count, cores, cores < first.machine_cores, first.processor, share))
    return hosts


def memory_share(hosts: Sequence[Host]) -> int | None:
    """The most that a run may take on any host. One limit for all, so that none judges harder."""
    return min((host.memory_mb for host in hosts if host.memory_mb), default=None)
