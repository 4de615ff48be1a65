"""Seeded kills of the master, a worker or the launcher, at random moments in every stage.

    python benchmarks/kills.py --kills 200

Each run is killed about twice in every stage, and resumed each time, until it finishes. After each
kill no process or scratch folder may stay, and the journal must keep all that it had. Runs take
turns with local workers and under mpirun. Runs that are on record are not repeated.
"""

import argparse
import contextlib
import ctypes
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

from cluster import write_family

from adssec.resources import cache_folder

STAGES = ("start", "intake", "baseline", "search", "validation", "pruning", "test", "report")
# What shows that each stage but the first has begun, in the journal or in the output.
SIGNS = (
    '"type":"session"',
    '"type":"instances"',
    '"type":"training"',
    "validating ",
    "pruning the winner",
    "timing the exported",
    '"type":"result"',
)
# Roughly how long each lasts. The stage of a kill is what the signs say at that moment.
SECONDS = (1.0, 0.1, 0.4, 0.8, 0.2, 0.6, 0.05, 0.7)
# So few, with one seed, that winners repeat, and their exports are in the build cache.
EVALUATIONS = 8
_PR_SET_CHILD_SUBREAPER = 36


def descendants() -> dict[int, Path]:
    """Orphans count, since this process adopts them."""
    parents = {}
    for entry in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            parents[int(entry.name)] = int(
                (entry / "stat").read_text().rpartition(")")[2].split()[1]
            )
    family = [os.getpid()]
    for member in family:
        family += [pid for pid, parent in parents.items() if parent == member]
    return {pid: Path(f"/proc/{pid}") for pid in family[1:]}


class Run:
    def __init__(self, folder: Path, mpirun: str | None) -> None:
        self.folder, self.mpirun = folder, mpirun
        self.journal, self.log = folder / "run/journal.jsonl", folder / "output"
        shutil.rmtree(folder, ignore_errors=True)
        (folder / "tmp").mkdir(parents=True)
        write_family(folder / "cnfs", count=30)
        self.kept = ""
        self.start()

    def start(self) -> None:
        words = ["evolve", "cnfs", "--run=run", f"--evaluations={EVALUATIONS}"]
        if (self.folder / "run/run.json").exists():
            words = ["resume", "run"]
        launcher = [self.mpirun, "-n", "3"] if self.mpirun else []
        places = {"TMPDIR": str(self.folder / "tmp"), "ADSSEC_CACHE": str(cache_folder())}
        with self.log.open("a") as log:
            self.job = subprocess.Popen(
                [*launcher, sys.executable, "-m", "adssec", *words, "--workers=2"],
                cwd=self.folder,
                env=os.environ | places,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def records(self) -> str:
        text = self.journal.read_text() if self.journal.exists() else ""
        return text[: text.rfind("\n") + 1]

    def stage(self) -> int:
        seen = self.records() + self.log.read_text()
        return max((number for number, sign in enumerate(SIGNS, 1) if sign in seen), default=0)

    def victims(self) -> dict[str, int]:
        found = {"launcher" if self.mpirun else "master": self.job.pid}
        for pid, entry in descendants().items():
            with contextlib.suppress(OSError):
                words = (entry / "cmdline").read_text().split("\0")
                if "adssec.workers.local_worker" in words:
                    found["worker"] = pid
                elif self.mpirun and words[:3] == [sys.executable, "-m", "adssec"]:
                    variables = (entry / "environ").read_bytes().split(b"\0")
                    is_master = {b"PMI_RANK=0", b"OMPI_COMM_WORLD_RANK=0"} & set(variables)
                    found["master" if is_master else "worker"] = pid
        return found

    def await_end(self) -> int:
        status = self.job.wait(300)
        deadline = time.monotonic() + 20
        while left := descendants():
            assert time.monotonic() < deadline, f"processes are left behind: {list(left)}"
            os.waitpid(-1, os.WNOHANG)
            time.sleep(0.02)
        assert not list(self.folder.glob("tmp/adssec-*")), "a scratch folder is left behind"
        assert "Traceback" not in self.log.read_text(), f"see {self.log}"
        return status

    def check_journal(self) -> None:
        records = self.records()
        assert records.startswith(self.kept), "the journal has lost records"
        self.kept = records

    def check_finished(self) -> None:
        assert self.await_end() == 0, f"it did not finish; see {self.log}"
        self.check_journal()
        records = [json.loads(line) for line in self.kept.splitlines()]
        individuals = [r["id"] for r in records if r["type"] == "evaluation" and "extends" not in r]
        assert len(individuals) == len(set(individuals)) == EVALUATIONS, individuals
        measured = Counter(
            (r["stage"], r["instance"], *r["entrants"]) for r in records if "stage" in r
        )
        assert set(measured.values()) == {1}, "a measurement was made twice"
        assert all((self.folder / "run" / name).exists() for name in ("solver", "report.html"))


def kill_and_resume(folder: Path, seed: int, mpirun: str | None) -> list[tuple[str, str]]:
    """The stage and victim of each kill."""
    rng, run, kills = random.Random(seed), Run(folder, mpirun), []
    for stage in sorted(2 * list(range(len(STAGES)))):
        if run.stage() > stage:
            continue
        # A resumed run must first come back to where it was.
        size = len(run.records())
        while run.job.poll() is None and (
            run.stage() < stage or (0 < stage < len(STAGES) - 1 and len(run.records()) == size)
        ):
            time.sleep(0.01)
        time.sleep(rng.uniform(0, SECONDS[stage]))
        if run.job.poll() is not None:
            break
        run.check_journal()
        victim, pid = rng.choice(sorted(run.victims().items()))
        reached = STAGES[run.stage()]
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
            kills.append((reached, victim))
        # A local worker is simply replaced.
        if mpirun or victim != "worker":
            run.await_end()
            run.check_journal()
            run.start()
    run.check_finished()
    shutil.rmtree(folder)
    return kills


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--mpirun", default=str(Path(sys.executable).with_name("mpirun")))
    parser.add_argument("--results", type=Path, default=Path("runs/benchmarks/kills"))
    options = parser.parse_args()
    ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    stored = options.results.absolute() / "kills.json"
    runs = json.loads(stored.read_text()) if stored.exists() else []
    while sum(map(len, runs)) < options.kills:
        seed = len(runs) + 1
        runs.append(kill_and_resume(stored.with_name("work"), seed, options.mpirun * (seed % 2)))
        stored.write_text(json.dumps(runs))
        print(f"run {seed} survived {len(runs[-1])} kills", flush=True)
    counts = Counter((stage, victim) for kills in runs for stage, victim in kills)
    print(f"{counts.total()} kills in {len(runs)} runs, all of which finished")
    print(f"{'':12}master  worker  launcher")
    for stage in STAGES:
        print(f"{stage:10}", *(f"{counts[stage, v]:7}" for v in ("master", "worker", "launcher")))


if __name__ == "__main__":
    main()
