"""A run of the real master on simulated workers: its stages, search, journal and dispatcher.

Workers take modelled times on a virtual clock. The master's own work takes the CPU time that it
really takes, so a master that cannot keep up leaves workers idle, as it would on a cluster.
"""

import heapq
import itertools
import math
import random
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from statistics import NormalDist
from typing import NamedTuple
from unittest import mock

import numpy as np
from numpy.typing import NDArray

from adssec.evolution.tuning import distance
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.leaps import FINDINGS, SPECIALISTS
from adssec.heuristics.named import engine_space
from adssec.heuristics.parameter import Value
from adssec.heuristics.terms import Term, terms_of
from adssec.heuristics.traits import TRAITS
from adssec.records import JournalRecord
from adssec.runs.creation import new_run
from adssec.runs.journal import Record
from adssec.runs.session import Session
from adssec.solvers.interface import SOLVED
from adssec.stages import evolving
from adssec.workers.dispatch import Dispatcher
from adssec.workers.messages import decode, encode
from adssec.workers.pool import Plain
from adssec.workers.seats import own_seat
from adssec.workers.stopping import StopRequest

SPACE = engine_space("modern")
# As on the machine of docs/benchmarks.md. The engine is in each host's cache.
PLUGIN_SECONDS, EXPORT_SECONDS, INSPECT_SECONDS = 0.06, 8.0, 0.01
# What MPI takes of the master for a task and its result: at most this, by idle_ranks.py.
MESSAGE_SECONDS = 0.0002
TICKS_PER_SECOND = 1e9
RANKS_ON_A_HOST = 32
# No heuristic costs less than this share of the stock one's, on a usual group.
FLOOR = 0.1
# The family has so many groups that no run sees.
UNSEEN_GROUPS = 300
# The mean and the deviation of what a change does, as the journals of ten families show them.
FIRST_TRIES = {
    "switch": (0.07, 0.18),
    "score": (0.3, 0.4),
    "initial": (0.3, 0.45),
    "keep": (0.1, 0.12),
    "phase": (0.1, 0.3),
    "boost": (0.8, 0.65),
    "priority": (0.5, 0.55),
    "role True": (0.5, 0.55),
    "role False": (0.05, 0.35),
}
_DEVIATES = [NormalDist().inv_cdf((n + 0.5) / 4093) for n in range(4093)]
_ROLES = [{"test": f"degree - {n}", "share": 0.1, "kept": 1} for n in range(1, 13)]

Effects = NDArray[np.float64]


def _kind(slot: str, term: Term) -> str:
    return f"role {term.weight > 0}" if slot == "boost" and term.signal.symbol == "if" else slot


class Shape(NamedTuple):
    files: int
    groups: int
    median_seconds: float
    # The deviations of the logarithms of a file's cost, and of a run's luck.
    spread: float
    luck: float
    answer: str = "unsat"


# As the journals of five minutes on these families show them.
SHAPES = {
    "qlayout": Shape(22, 14, 0.8, 0.6, 0.3),
    "rcpsp": Shape(29, 29, 0.25, 1.3, 0.15),
    "treewidth": Shape(22, 20, 0.4, 1.3, 0.4),
    "exactsyn": Shape(34, 34, 0.25, 1.6, 0.8, "sat"),
    "md4": Shape(30, 30, 0.3, 0.3, 0.5, "sat"),
    "bmc-6s": Shape(25, 5, 0.5, 0.5, 0.3),
}
LARGE = Shape(160, 160, 1.0, 0.8, 0.25)


class Family:
    """Each change has a hidden effect on the logarithm of cost. Most do harm, and gains diminish.

    The effect differs from group to group, and now and then a change is a disaster for a few.
    """

    def __init__(self, seed: int, shape: Shape) -> None:
        self.seed, self.shape, rng = seed, shape, random.Random(seed)
        sizes = [rng.lognormvariate(0, shape.spread) for _ in range(shape.files)]
        self.seconds = shape.median_seconds * np.array(sizes)
        self.lucks = [math.exp(shape.luck * deviate) for deviate in _DEVIATES]
        self._effects = lru_cache(maxsize=20_000)(self._effects_of)

    def by_group(self, changes: Record) -> Effects:
        """As a share of the stock solver's cost, without luck. The unseen groups come last."""
        effects = [each for part in changes.items() for each in self._effects(*part)]
        gains = sorted(usual for usual, _ in effects if usual < 0)
        gain = sum(effect * 0.93**place for place, effect in enumerate(gains))
        harm = min(sum(usual for usual, _ in effects if usual > 0), 5)
        uneven = sum((each for _, each in effects), np.zeros(self.shape.groups + UNSEEN_GROUPS))
        return np.exp(harm + uneven) * (FLOOR + (1 - FLOOR) * math.exp(gain))

    def cost(self, changes: Record) -> float:
        """In total, on the unseen groups."""
        return float(self.by_group(changes)[self.shape.groups :].mean())

    def training_cost(self, changes: Record) -> float:
        shares = self.by_group(changes)[np.arange(self.shape.files) % self.shape.groups]
        return float(np.average(shares, weights=self.seconds))

    def _effects_of(self, name: str, value: Value) -> list[tuple[float, Effects]]:
        stock = SPACE.stock.parts()[name]
        if name in SPACE.terminals:
            own, usual = (
                {(f"{name} {t.signal} {t.weight > 0}", _kind(name, t)) for t in terms_of(str(text))}
                for text in (value, stock)
            )
            added = [self._drawn(*term) for term in sorted(own - usual)]
            return added + [(0.03, np.zeros(1))] * len(usual - own)
        if name in SPECIALISTS:
            return [(2.0, np.zeros(1))]
        if isinstance(value, bool | str):
            return [self._drawn(f"{name} {value}", "switch")]
        rng = random.Random(f"{self.seed} {name}")
        best, steepness = rng.gauss(0, 1.4), 0.05 if rng.random() < 0.25 else 0.003
        way = distance(SPACE.parameters[name], float(stock), value)
        effect = steepness * ((way - best) ** 2 - best**2)
        return [(effect, steepness * way * self._draws(name).standard_normal(self._width))]

    @property
    def _width(self) -> int:
        return self.shape.groups + UNSEEN_GROUPS

    def _draws(self, change: str) -> np.random.Generator:
        return np.random.default_rng([self.seed, zlib.crc32(change.encode())])

    def _drawn(self, change: str, kind: str) -> tuple[float, Effects]:
        draws = self._draws(change)
        usual = draws.normal(*FIRST_TRIES.get(kind, FIRST_TRIES["switch"]))
        # Gains are smaller than harms.
        usual *= 0.6 if usual < 0 else 1
        uneven = draws.normal(0, 0.03 + 0.4 * min(abs(usual), 0.5), self._width)
        return usual, uneven + (draws.random() < 0.03) * 2.0 * (draws.random(self._width) < 0.1)


class _Variant:
    """A heuristic's runs on the family. Each always has the same luck."""

    def __init__(self, family: Family, plain: Plain) -> None:
        heuristic = Heuristic.from_plain(plain)
        self._family, self._number = family, int(heuristic.key[:12], 16)
        self._costs = family.by_group(heuristic.changes_from(SPACE.stock))

    def run(self, case: Plain, most_seconds: float, most_ticks: float = math.inf) -> Plain:
        family, number = self._family, int(case["path"].rpartition("/")[2])
        draw = hash((family.seed, self._number, number, case.get("shuffle", 0)))
        cost = family.seconds[number] * self._costs[number % family.shape.groups]
        needed = float(cost) * family.lucks[draw % len(family.lucks)]
        seconds = min(needed, most_seconds, most_ticks / TICKS_PER_SECOND)
        ticks = math.ceil(seconds * TICKS_PER_SECOND)
        return {
            "outcome": {needed: family.shape.answer, most_seconds: "timeout"}.get(seconds, "limit"),
            "seconds": round(seconds, 6),
            "decisions": ticks // 997,
            "conflicts": ticks // 1009,
            "conflict_literals": ticks // 53,
            "ticks": ticks,
        }

    def trial(self, task: Plain) -> Plain:
        """By the rules of `adssec.evaluation.trial`, for one member and a measure of ticks."""
        runs, strikes = [], task["strikes"]
        for number, step in enumerate(task["steps"]):
            run = self.run(step["case"], step["seconds"], step["cap"])
            runs.append({"step": number, "member": 0, **run})
            if not (strikes := strikes - (run["outcome"] not in SOLVED)):
                break
        status = "finished" if strikes else "struck-out"
        return {"status": status, "message": "", "runs": runs, "compile_seconds": PLUGIN_SECONDS}


class Workers:
    """A transport."""

    remote = True

    def __init__(self, count: int, family: Family) -> None:
        seat = own_seat()
        self.seats = [
            replace(seat, host=f"host{n // RANKS_ON_A_HOST}", cores=[n], memory_mb=None)
            for n in range(count)
        ]
        self._family = family
        self._offset = -time.thread_time()
        self._replies: list[tuple[float, int, int, bytes]] = []
        self._awaited: dict[int, int] = {}
        self._numbers = itertools.count()
        self._last_beat = 0.0
        self.idle_master_seconds = self._given_seconds = 0.0

    def now(self) -> float:
        return time.thread_time() + self._offset

    def busy_seconds(self) -> float:
        """All that the workers have spent on tasks so far."""
        now = self.now()
        return self._given_seconds - sum(max(reply[0] - now, 0) for reply in self._replies)

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        started = time.thread_time()
        yield
        self._offset -= time.thread_time() - started

    def send(self, worker: int, message: bytes) -> None:
        self._offset += MESSAGE_SECONDS
        now = self.now()
        with self.off_the_clock():
            seconds, reply = 0.1, Plain(cancelled=True)
            if task := decode(message).get("task"):
                seconds, result = self._do(task)
                reply = {"result": result, "seconds": seconds}
            elif worker not in self._awaited:
                return
            else:
                self._drop(self._awaited[worker], now)
            self._given_seconds += seconds
            number = self._awaited[worker] = next(self._numbers)
            heapq.heappush(self._replies, (now + seconds, number, worker, encode(reply)))

    def _drop(self, number: int, now: float) -> None:
        """What was left of a cancelled task is no work."""
        (reply,) = (each for each in self._replies if each[1] == number)
        self._given_seconds -= max(reply[0] - now, 0)
        self._replies.remove(reply)
        heapq.heapify(self._replies)

    def receive(self, timeout: float) -> list[tuple[int, Plain]]:
        first = self._replies[0][0] if self._replies else math.inf
        # A lone worker's master has nothing to do meanwhile, so its idle polls are skipped.
        pause = min(max(first - self.now(), 0), timeout if len(self.seats) > 1 else 2)
        self._offset += pause
        self.idle_master_seconds += pause
        now, arrived = self.now(), []
        while self._replies and self._replies[0][0] <= now:
            _, number, worker, reply = heapq.heappop(self._replies)
            if self._awaited.get(worker) == number:
                del self._awaited[worker]
                arrived.append((worker, decode(reply)))
        if now - self._last_beat > 2:
            self._last_beat = now
            arrived += [(worker, {"alive": True}) for worker in self._awaited]
        return arrived

    def _do(self, task: Plain) -> tuple[float, Plain]:
        match task["kind"]:
            case "trial":
                result = _Variant(self._family, task["members"][0]).trial(task)
                return PLUGIN_SECONDS + sum(run["seconds"] for run in result["runs"]), result
            case "run":
                runs = [self._run(task, entrant) for entrant in task["entrants"]]
                return sum(PLUGIN_SECONDS + run["seconds"] for run in runs), {"runs": runs}
            case "inspect":
                name = Path(task["path"]).stem
                return INSPECT_SECONDS, {"path": task["path"], "hash": name, "former_hash": name}
        is_new = any(Heuristic.from_plain(h) != SPACE.stock for h in task.get("exported", ()))
        return EXPORT_SECONDS if is_new else INSPECT_SECONDS, {}

    def _run(self, task: Plain, entrant: Plain) -> Plain:
        run = _Variant(self._family, entrant["heuristic"]).run(task["case"], task["cpu_seconds"])
        return run | {"wall_seconds": run["seconds"]}


def simulate(
    count: int,
    family: Family,
    hear: Callable[[Record, Workers], None],
    test_groups: int = 0,
    **settings: object,
) -> None:
    """`hear` gets each record as it is written, and takes none of the master's time."""
    workers = Workers(count, family)

    class Simulated(Session):
        def now(self) -> float:
            return workers.now() - started

        def write(self, record: JournalRecord) -> None:
            super().write(record)
            with workers.off_the_clock():
                hear(dict(record), workers)

    with (
        tempfile.TemporaryDirectory() as folder,
        new_run("evolve", [folder], settings, Path(folder, "run")) as (run, journal),
        closing(Dispatcher(workers, "", print, workers.now)) as pool,
        mock.patch.object(evolving, "_export"),
    ):
        session = Simulated(run, journal, pool, StopRequest(), lambda _: None, 0)
        started = workers.now()
        session.begin(session.budget)
        groups = family.shape.groups
        instances = [
            {"path": f"{folder}/{n}", "relative": f"../{n}", "hash": str(n)}
            | {"group": str(n % groups), "variables": 1000, "clauses": 4000}
            | {"set": "test" if n % groups < test_groups else "training"}
            for n in range(family.shape.files)
        ]
        session.write({"type": "instances", "instances": instances})
        found, spreads = dict.fromkeys(FINDINGS, 0), dict.fromkeys(TRAITS, 1.0)
        session.write(
            {
                "type": "survey",
                "files": 6,
                "found": found,
                "roles": _ROLES,
                "spreads": spreads,
                "sample": {},
            }
        )
        evolving.evolve_solver(session)
