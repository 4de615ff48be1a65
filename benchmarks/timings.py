"""CPU times of whole programs on files, kept in a log so that no run is made twice."""

import json
import math
import os
import resource
import subprocess
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from adssec.runs.entrants import file_digest

ANSWERS = (10, 20)


class Timing(NamedTuple):
    seconds: float
    megabytes: float
    status: int
    cutoff: int

    @property
    def solved(self) -> bool:
        return self.status in ANSWERS and self.seconds <= self.cutoff


def time_once(command: Sequence[str | Path], cutoff: int) -> Timing:
    job = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    # The kernel's clock for this limit can run ahead of the one that it reports.
    limit = math.ceil(1.02 * cutoff) + 1
    resource.prlimit(job.pid, resource.RLIMIT_CPU, (limit, limit + 1))
    _, ending, usage = os.wait4(job.pid, 0)
    job.returncode = os.waitstatus_to_exitcode(ending)
    return Timing(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, job.returncode, cutoff)


class Timings:
    """Safe to share between threads. A program that has changed is timed again."""

    def __init__(self, log: Path, programs: Mapping[str, Path]) -> None:
        self._log, self._programs = log, programs
        self._digests = {name: file_digest(path)[:16] for name, path in programs.items()}
        self._lock = threading.Lock()
        lines = log.read_text().splitlines() if log.exists() else []
        rows = (json.loads(line) for line in lines if line.endswith("]"))
        self._known = {(digest, file): Timing(*rest) for _, digest, file, *rest in rows}

    def of(self, solver: str, file: Path, cutoff: int) -> Timing:
        key = (self._digests[solver], f"{file.parent.name}/{file.name}")
        timing = self._known.get(key)
        if timing and (timing.solved or timing.cutoff >= cutoff):
            return timing
        timing = time_once([self._programs[solver], file], cutoff)
        if timing.status not in ANSWERS and timing.seconds < 0.9 * cutoff:
            raise RuntimeError(f"{solver} ended with status {timing.status} on {file}")
        with self._lock, self._log.open("a") as log:
            self._known[key] = timing
            log.write(json.dumps([solver, *key, *timing]) + "\n")
            answers = {t.status for (_, name), t in self._known.items() if name == key[1]}
        if answers >= set(ANSWERS):
            raise RuntimeError(f"the solvers disagree on {file}")
        return timing

    def par2(self, solver: str, file: Path, cutoff: int) -> float:
        timing = self.of(solver, file, cutoff)
        return timing.seconds if timing.solved and timing.seconds <= cutoff else 2 * cutoff
