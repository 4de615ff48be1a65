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
# The first of these that is set tells the job's cores on this host.
_CORE_COUNTS = (
    *("SLURM_CPUS_ON_NODE", "SLURM_JOB_CPUS_PER_NODE", "SLURM_CPUS_PER_TASK"),
    *("NCPUS", "PBS_NUM_PPN", "LSB_DJOB_NUMPROC"),
)
_MEMBERSHIP, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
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


def granted_cores() -> int:
    """A batch system or a control group may grant fewer than this process could run on."""
    # Slurm lists a count for each node, as in 4(x2),8, and a batch script runs on the first.
    counts = (re.match(r"[1-9]\d*", os.environ.get(name, "")) for name in _CORE_COUNTS)
    by_job = [int(count[0]) for count in counts if count][:1] if _is_batch_job() else []
    return min([len(own_cores()), *by_job, *_cgroup_cores()])


def _is_batch_job() -> bool:
    return any(name in os.environ for name in _BATCH_JOBS)


def _granted_mb() -> int | None:
    if not _is_batch_job():
        return None

    def number(name: str) -> int:
        text = os.environ.get(name, "")
        return int(text) if text.isdecimal() else 0

    by_cpu = number("SLURM_MEM_PER_CPU") * number("SLURM_CPUS_ON_NODE")
    return min(filter(None, [number("SLURM_MEM_PER_NODE"), by_cpu, *_cgroup_mb()]), default=None)


def _cgroup_mb(membership: Path = _MEMBERSHIP, root: Path = _CGROUPS) -> Iterator[int]:
    machine = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    files = ["memory.limit_in_bytes"], ["memory.max"]
    for limit, *_ in _cgroup_limits("memory", *files, membership, root):
        if limit < machine:
            yield limit // 2**20


def _cgroup_cores(membership: Path = _MEMBERSHIP, root: Path = _CGROUPS) -> Iterator[int]:
    files = ["cpu.cfs_quota_us", "cpu.cfs_period_us"], ["cpu.max"]
    for quota, period in _cgroup_limits("cpu", *files, membership, root):
        if quota > 0:
            yield max(quota // period, 1)


def _cgroup_limits(
    controller: str, first: Sequence[str], second: Sequence[str], membership: Path, root: Path
) -> Iterator[list[int]]:
    """The numbers in the files of the `first` or `second` version, from our group upwards."""
    try:
        groups = re.findall(r"^\d+:([\w,]*):/(.*)$", membership.read_text(), re.MULTILINE)
    except OSError:
        return
    for mount, group in groups:
        if mount and controller not in mount.split(","):
            continue
        for folder in (Path(group), *Path(group).parents):
            # No limit is written "max".
            with contextlib.suppress(OSError, ValueError):
                paths = [root / mount / folder / name for name in (first if mount else second)]
                yield [int(word) for path in paths for word in path.read_text().split()]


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
