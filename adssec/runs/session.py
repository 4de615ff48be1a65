"""One `evolve`, `portfolio` or `resume` command at work on a run: what all its stages share."""

import importlib.metadata
import math
import platform
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import TypeVar, cast

from adssec.engine.in_program import SPEC_ENDING
from adssec.errors import Stopped
from adssec.heuristics.heuristic import Heuristic
from adssec.loading import load_solver
from adssec.records import JournalRecord, RecordsByType, is_child
from adssec.runs.folder import StoredRun
from adssec.runs.journal import Journal, Record
from adssec.runs.settings import Settings, default_cutoff, settings_from
from adssec.solvers.cache import source_digest
from adssec.solvers.toolchain import compiler_version
from adssec.version import __version__
from adssec.workers.batches import run_tasks
from adssec.workers.pool import Done, Plain, Pool
from adssec.workers.seats import memory_share
from adssec.workers.stopping import StopRequest

Label = TypeVar("Label")

SEARCH_REVISION = "race 4"
_FEW_ROUNDS = 4
_SHORTEST_RUN = 1.0
_PACKAGES = ("deap", "jinja2", "mpi4py", "numpy", "pandas", "scipy")


@dataclass(frozen=True)
class Budget:
    """Totals over all sessions; 0 is no limit."""

    time: float
    evaluations: int


@dataclass(frozen=True)
class Measurement:
    """Entrants to run side by side on one instance; see `adssec.evaluation.runs`."""

    instance: int
    entrants: dict[str, Plain]
    cpu_seconds: float | None = None
    # The limits are for each of this many threads or processes.
    cores: int = 1


def clock_text(seconds: float) -> str:
    minutes, seconds = divmod(max(round(seconds), 0), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


class Session:
    def __init__(
        self,
        run: StoredRun,
        journal: Journal,
        pool: Pool,
        stop: StopRequest,
        say: Callable[[str], None],
        started: float,
    ) -> None:
        self.run = run
        self.pool = pool
        self._say, self._said_at = say, time.monotonic()
        self.settings = settings_from(run.settings)
        self.solver = load_solver(self.settings.solver + SPEC_ENDING * bool(run.app))
        self.space = replace(self.solver.space, stock=self.solver.space.checked(run.stock.parts()))
        self.budget = Budget(self.settings.time, self.settings.evaluations)
        self.records = cast(RecordsByType, defaultdict(list))
        self.evaluations = 0
        self.next_id = 0
        self.finished = False
        # When the stretch that the budget covers began: after the last result, or at 0.
        self.planned_from = 0.0
        self._journal = journal
        self._stop = stop
        self._measured: dict[tuple[object, ...], list[Record]] = {}
        used = 0.0
        for record in run.records():
            self._note(record)
            used = record["t"]
        self.used_before = used
        self._zero = started - used

    def begin(self, budget: Budget) -> None:
        self.budget = budget
        self._fit_memory()
        if self.run.cutoff_follows_time and default_cutoff(budget.time) > self.settings.cutoff:
            self.settings = replace(self.settings, cutoff=default_cutoff(budget.time))
        versions = {name: importlib.metadata.version(name) for name in _PACKAGES}
        self.write(
            {
                "type": "session",
                "started": datetime.now(UTC).isoformat(timespec="seconds"),
                "workers": self.pool.size,
                "hosts": {host.name: host.workers for host in self.pool.hosts},
                "time": budget.time,
                "evaluations": budget.evaluations,
                "versions": {
                    "adssec": __version__,
                    "python": platform.python_version(),
                    **versions,
                },
                "compiler": compiler_version(),
                "platform": platform.platform(),
                "revisions": {
                    "engine": source_digest("engine", "formula", "preprocess")[:12],
                    "search": SEARCH_REVISION,
                },
            }
        )

    def _fit_memory(self) -> None:
        """A job that outgrows its allocation is killed, so the default limit follows that."""
        share, wanted = memory_share(self.pool.hosts), self.settings.memory
        if not share or 0 < wanted <= share:
            return
        text = f"the job's allocation leaves {share} MB for each worker"
        if wanted == Settings.memory:
            self.settings = replace(self.settings, memory=share)
            self.say(f"{text}, so that is the limit for a run; --memory sets another")
        else:
            self.say(f"warning: {text}, which is less than --memory allows")

    def say(self, text: str) -> None:
        self._said_at = time.monotonic()
        self._say(text)

    def show_life(self, text: Callable[[], str]) -> None:
        """A line of progress, if nothing has been said for a while."""
        if time.monotonic() - self._said_at > max(self.budget.time / 40, 15):
            self.say(f"[{clock_text(self.now())}] {text()}")

    def now(self) -> float:
        """The seconds that the run has used, over all its sessions."""
        return time.monotonic() - self._zero

    @property
    def end(self) -> float:
        return self.budget.time or math.inf

    @property
    def instances(self) -> list[Record]:
        return self.records["instances"][-1]["instances"]

    def numbers_in(self, name: str) -> list[int]:
        return [number for number, each in enumerate(self.instances) if each["set"] == name]

    def groups_of(self, numbers: Iterable[int]) -> list[str]:
        return [self.instances[number]["group"] for number in numbers]

    def write(self, record: JournalRecord) -> None:
        record["t"] = round(self.now(), 3)
        self._journal.append(record)
        self._note(record)

    def _note(self, record: JournalRecord) -> None:
        self.finished = record["type"] == "result"
        if record["type"] == "evaluation":
            self.evaluations += is_child(record)
            self.next_id = max(self.next_id, record["id"] + 1)
            return
        cast(list[JournalRecord], self.records[record["type"]]).append(record)
        if record["type"] == "result":
            self.planned_from = record["t"]
            # The next test may have a higher cutoff.
            self._measured = {k: v for k, v in self._measured.items() if k[0] != "test"}
        elif record["type"] == "session":
            self.budget = Budget(record["time"], record["evaluations"])
        elif record["type"] == "measurement":
            key = (record["stage"], record["instance"], *sorted(record["entrants"]))
            order = sorted(range(len(record["runs"])), key=record["entrants"].__getitem__)
            self._measured[key] = [record["runs"][place] for place in order]

    def is_past(self, deadline: float) -> bool:
        """Raises `Stopped` if a signal has arrived."""
        if self._stop.signal_name:
            raise Stopped(self._stop.signal_name)
        return self.now() >= deadline

    def do(
        self, stage: str, tasks: Iterable[tuple[Label, Plain]], at_once: int | None = None
    ) -> Iterator[tuple[Label, Done]]:
        done = 0

        def give_up() -> bool:
            self.show_life(lambda: f"{stage}: {done} done")
            return self.is_past(math.inf)

        for result in run_tasks(self.pool, tasks, give_up, at_once):
            done += 1
            yield result

    def entrant(self, heuristic: Heuristic, exported: bool = False) -> dict[str, Plain]:
        plain = {
            "solver": self.solver.spec,
            "heuristic": heuristic.to_plain(),
            "exported": exported,
        }
        return {heuristic.key: plain}

    def run_task(self, instance: int, cpu_seconds: float | None = None, cores: int = 1) -> Plain:
        """The part of a task that says what to solve, and under which limits."""
        case = {
            "path": self.run.locate(self.instances[instance]),
            "accept_truncated": self.settings.accept_truncated,
            "proof": self.settings.proofs,
        } | ({"command": self.run.app} if self.run.app else {})
        return {
            "case": case,
            "cpu_seconds": cores * min(cpu_seconds or math.inf, self.settings.cutoff),
            "memory_mb": cores * self.settings.memory or None,
        }

    def measure(
        self,
        stage: str,
        wanted: Sequence[Measurement],
        deadline: float = math.inf,
        at_least: int = 0,
        at_once: int | None = None,
        enough: Callable[[], bool] = lambda: True,
        latest: float = math.inf,
    ) -> list[dict[str, Record] | None]:
        """Each measurement's runs by entrant, or None if the deadline came before its start.

        What the journal has is not run again. The deadline waits for the first `at_least`, and for
        `enough`. Whatever has started is finished, since the runs under way at a deadline are the
        slow ones. So are those that a stop cut short: the gaps before the last that is known.
        Runs are cut off so that they end by the `latest` moment.
        """
        known = [self.measured(stage, each) is not None for each in wanted]
        owed = max([at_least, *(place for place, is_known in enumerate(known) if is_known)])

        width = max((len(each.entrants) for each in wanted), default=1)
        if divide := self._has_workers_to_spare(wanted, width):
            at_once = 2 * self.pool.size // width

        def tasks() -> Iterator[tuple[Plain, Plain]]:
            for place, each in enumerate(wanted):
                if place >= owed and self.is_past(deadline) and enough():
                    return
                if self.measured(stage, each) is None:
                    left = max((latest - self.now()) / len(each.entrants), _SHORTEST_RUN)
                    seconds = min(each.cpu_seconds or math.inf, left)
                    label, task = self._task(stage, replace(each, cpu_seconds=seconds))
                    yield label, (task | {"divisible": True} if divide else task)

        for label, done in self.do(stage, tasks(), at_once):
            self.write(
                {
                    "type": "measurement",
                    "stage": stage,
                    "instance": label["instance"],
                    "entrants": label["entrants"],
                    "limit": label["limit"],
                    "runs": done.result["runs"],
                    "worker": done.worker,
                    "busy": round(done.seconds, 6),
                }
            )
        return [self.measured(stage, each) for each in wanted]

    def _has_workers_to_spare(self, wanted: Sequence[Measurement], width: int) -> bool:
        """If so, the stage would wait for one worker to run everyone on the hardest instance."""
        largest = max((host.workers for host in self.pool.hosts), default=0)
        is_short = len(wanted) < _FEW_ROUNDS * self.pool.size
        return is_short and 2 < 2 * width <= largest and all(each.cores == 1 for each in wanted)

    def measured(self, stage: str, wanted: Measurement) -> dict[str, Record] | None:
        names = sorted(wanted.entrants)
        runs = self._measured.get((stage, wanted.instance, *names))
        return None if runs is None else dict(zip(names, runs, strict=True))

    def _task(self, stage: str, wanted: Measurement) -> tuple[Plain, Plain]:
        # Whoever runs first finds the caches cold, so the order rotates.
        names = list(wanted.entrants)
        turn = wanted.instance % len(names)
        names = names[turn:] + names[:turn]
        task = self.run_task(wanted.instance, wanted.cpu_seconds, wanted.cores)
        task |= {"kind": "run", "entrants": [wanted.entrants[name] for name in names]}
        if stage == "test":
            task["real_time"] = True
        if wanted.cores > 1:
            # Threads race, so a copy that starts early would be a second draw of their luck.
            task |= {"cores": wanted.cores, "patience": len(names) * task["cpu_seconds"]}
        limit = task["cpu_seconds"] / wanted.cores
        return {"instance": wanted.instance, "entrants": names, "limit": limit}, task
