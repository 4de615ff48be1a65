"""Time and memory at two sizes, ten times apart: of the family, of one file and of the journal."""

import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path

import numpy as np
from common import show

import adssec
from adssec.runs.folder import JOURNAL, StoredRun
from adssec.runs.journal import Journal
from adssec.runs.session import Budget, Session
from adssec.stages.baseline import training_instances
from adssec.stages.searching import restored_search, run_search
from adssec.workers.pool import Done, Plain
from adssec.workers.stopping import StopRequest

ADSSEC = (sys.executable, "-m", "adssec")
SIMULATED_WORKERS = 2


def cost(*argv: str | Path, until: Callable[[], bool] | None = None) -> tuple[float, float]:
    """A command's seconds and peak megabytes. It is stopped once `until` holds."""
    start = time.monotonic()
    job = subprocess.Popen(argv, stdout=subprocess.DEVNULL)
    while until and not until():
        if job.poll() is not None:
            sys.exit(f"{argv} ended too soon")
        time.sleep(0.01)
    reached = time.monotonic()
    if until:
        job.terminate()
    _, status, usage = os.wait4(job.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 10, os.EX_TEMPFAIL):
        sys.exit(f"{argv} failed")
    return (reached if until else time.monotonic()) - start, usage.ru_maxrss / 1024


def write_random(path: Path, variables: int, clauses: int, seed: int) -> Path:
    generator = np.random.default_rng(seed)
    with path.open("w") as file:
        file.write(f"p cnf {variables} {clauses}\n")
        for start in range(0, clauses, 100_000):
            shape = (min(100_000, clauses - start), 3)
            literals = generator.integers(1, variables + 1, shape) * generator.choice(
                [-1, 1], shape
            )
            file.writelines(f"{a} {b} {c} 0\n" for a, b, c in literals.tolist())
    return path


class InstantPool:
    """Workers that answer at once with made-up costs, under the rules of a real trial."""

    size = SIMULATED_WORKERS
    hosts = ()

    def __init__(self) -> None:
        self._tasks: deque[tuple[int, Plain]] = deque()
        self._tickets = 0
        self._random = random.Random(1)

    @property
    def pending(self) -> int:
        return len(self._tasks)

    def submit(self, task: Plain) -> int:
        self._tickets += 1
        self._tasks.append((self._tickets, task))
        return self._tickets

    def collect(self, timeout: float) -> Done:
        ticket, task = self._tasks.popleft()
        level = 0.1 * (1 + self._random.expovariate(2)) if task["strikes"] == 1 else 0.1
        runs, spent, status = [], 0.0, "finished"
        for number, step in enumerate(task["steps"]):
            ticks = round(step["cap"] * level * self._random.lognormvariate(0, 0.1))
            spent += step.get("weight", 1) * ticks
            run = {
                "step": number,
                "member": 0,
                "outcome": step["case"]["answer"] or "unsat",
                "seconds": 0.1,
            }
            counters = dict.fromkeys(
                ("decisions", "conflicts", "conflict_literals", "ticks"), ticks
            )
            runs.append(run | counters)
            if spent > step.get("allowance", spent):
                runs[-1]["outcome"], status = "limit", "struck-out"
                break
        result = {"status": status, "message": "", "runs": runs, "compile_seconds": 0.03}
        return Done(ticket, result, ticket % self.size, 0.5)

    def cancel(self) -> None:
        self._tasks.clear()


def simulate(folder: Path, evaluations: int) -> None:
    """Grow a real run's journal with the real master."""
    with Journal(folder / JOURNAL) as journal:
        run, start = StoredRun.open(folder), time.monotonic()
        session = Session(run, journal, InstantPool(), StopRequest(), lambda _: None, start)
        session.begin(Budget(0, 10 * evaluations))
        search = restored_search(session, training_instances(session))
        run_search(session, search, evaluations, 0, lambda: float("inf"))


def measure(work: Path, scale: int) -> dict[str, tuple[float, float]]:
    family = work / "family"
    family.mkdir(parents=True)
    for seed in range(100 * scale):
        write_random(family / f"{seed}.cnf", 120, 540, seed)
    run = work / "run"
    figures = {
        "evolve, 100 files": cost(*ADSSEC, "evolve", family, "--evaluations=1", "--run", run)
    }

    large = write_random(work / "large.cnf", 450_000 * scale, 850_000 * scale, 1)
    print(f"a file of {large.stat().st_size / 1e6:.0f} MB")
    figures["the exported solver, a 20 MB file"] = cost(adssec.export(None, work / "solver"), large)

    small = work / "small"
    cost(*ADSSEC, "evolve", *sorted(family.iterdir())[:100], "--evaluations=1", "--run", small)
    simulate(small, 5000 * scale)
    size = (small / JOURNAL).stat().st_size
    figures["analyze, 5,000 evaluations"] = cost(*ADSSEC, "analyze", small)

    def has_gone_on() -> bool:
        with (small / JOURNAL).open("rb") as journal:
            journal.seek(size)
            return b'"evaluation"' in journal.read()

    figures["resume, 5,000 evaluations"] = cost(*ADSSEC, "resume", small, until=has_gone_on)
    shutil.rmtree(work)
    return figures


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        # So that neither size pays for the first build.
        few = [write_random(Path(folder, f"{seed}.cnf"), 120, 540, seed) for seed in range(3)]
        cost(*ADSSEC, "evolve", *few, "--evaluations=1", "--run", Path(folder, "warm"))
        small, large = (measure(Path(folder, str(scale)), scale) for scale in (1, 10))
    rows = [
        {
            "Task": name,
            "Seconds": small[name][0],
            "Seconds at 10 times the size": large[name][0],
            "MB": round(small[name][1]),
            "MB at 10 times the size": round(large[name][1]),
        }
        for name in small
    ]
    show("Scaling", rows)


if __name__ == "__main__":
    main()
