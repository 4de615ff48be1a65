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
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import NormalDist
from unittest import mock

from adssec.evolution.tuning import distance
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.leaps import FINDINGS
from adssec.heuristics.named import engine_space
from adssec.heuristics.parameter import Value
from adssec.heuristics.terms import terms_of
from adssec.records import JournalRecord
from adssec.runs import evolving
from adssec.runs.creation import new_run
from adssec.runs.journal import Record
from adssec.runs.session import Session
from adssec.workers.dispatch import Dispatcher
from adssec.workers.messages import decode, encode
from adssec.workers.pool import Plain
from adssec.workers.seats import own_seat
from adssec.workers.stopping import StopRequest

SPACE = engine_space("modern")
SETS = {"training": 120, "validation": 40, "test": 40}
# As on the machine of docs/benchmarks.md. The engine is in each host's cache.
PLUGIN_SECONDS, EXPORT_SECONDS, INSPECT_SECONDS = 0.05, 8.0, 0.01
# What MPI takes of the master for a task and its result: at most this, by idle_ranks.py.
MESSAGE_SECONDS = 0.0002
TICKS_PER_SECOND = 1e9
RANKS_ON_A_HOST = 32
# The deviations of the logarithms of an instance's size and of a run's luck.
SIZE_SPREAD, LUCK = 0.8, 0.25
# No heuristic costs less than this share of the stock one's.
FLOOR = 0.25
_DEVIATES = [NormalDist().inv_cdf((n + 0.5) / 4093) for n in range(4093)]


class Family:
    """Each change has a hidden effect on the logarithm of cost. Most do harm; gains diminish."""

    def __init__(self, seed: int, median_seconds: float, luck: float = LUCK) -> None:
        self.seed, rng = seed, random.Random(seed)
        count = sum(SETS.values())
        self.seconds = [median_seconds * rng.lognormvariate(0, SIZE_SPREAD) for _ in range(count)]
        self.lucks = [math.exp(luck * deviate) for deviate in _DEVIATES]
        self._effects = cache(self._effects_of)

    def cost(self, changes: Record) -> float:
        """As a share of the stock solver's, without luck."""
        effects = [each for part in changes.items() for each in self._effects(*part)]
        gains = sorted(effect for effect in effects if effect < 0)
        gain = sum(effect * 0.9**place for place, effect in enumerate(gains))
        harm = min(sum(effect for effect in effects if effect > 0), 5)
        return math.exp(harm) * (FLOOR + (1 - FLOOR) * math.exp(gain))

    def _effects_of(self, name: str, value: Value) -> list[float]:
        stock = SPACE.stock.parts()[name]
        if name in SPACE.terminals:
            own, usual = (
                {(term.signal, term.weight > 0) for term in terms_of(str(text))}
                for text in (value, stock)
            )
            return [self._drawn(f"{name} {t}", 0.05) for t in own - usual] + [0.2] * len(
                usual - own
            )
        if isinstance(value, bool | str):
            return [self._drawn(f"{name} {value}", 0.12)]
        rng = random.Random(f"{self.seed} {name}")
        best, steepness = rng.gauss(0, 1.2), 0.05 if rng.random() < 0.25 else 0.003
        way = distance(SPACE.parameters[name], float(stock), value)
        return [steepness * ((way - best) ** 2 - best**2)]

    def _drawn(self, change: str, chance_of_gain: float) -> float:
        rng = random.Random(f"{self.seed} {change}")
        return -rng.uniform(0.03, 0.25) if rng.random() < chance_of_gain else rng.expovariate(12)


class _Variant:
    """A heuristic's runs on the family. Each always has the same luck."""

    def __init__(self, family: Family, plain: Plain) -> None:
        heuristic = Heuristic.from_plain(plain)
        self._seconds, self._number = family.seconds, int(heuristic.key[:12], 16)
        self._lucks = family.lucks
        self._cost = family.cost(heuristic.changes_from(SPACE.stock))

    def run(self, case: Plain, most_seconds: float, most_ticks: float = math.inf) -> Plain:
        number = int(case["path"].rpartition("/")[2])
        luck = self._lucks[hash((self._number, number)) % len(self._lucks)]
        needed = self._seconds[number] * self._cost * luck
        seconds = min(needed, most_seconds, most_ticks / TICKS_PER_SECOND)
        ticks = math.ceil(seconds * TICKS_PER_SECOND)
        return {
            "outcome": {needed: "unsat", most_seconds: "timeout"}.get(seconds, "limit"),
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
            if not (strikes := strikes - (run["outcome"] != "unsat")):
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
            self._given_seconds += seconds
            number = self._awaited[worker] = next(self._numbers)
            heapq.heappush(self._replies, (now + seconds, number, worker, encode(reply)))

    def receive(self, timeout: float) -> list[tuple[int, Plain]]:
        first = self._replies[0][0] if self._replies else math.inf
        pause = min(max(first - self.now(), 0), timeout)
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
            case "survey":
                found = dict.fromkeys(FINDINGS, 0)
                return 2 * PLUGIN_SECONDS, {"found": found, "traits": [], "variables": []}
        is_new = any(Heuristic.from_plain(h) != SPACE.stock for h in task.get("exported", ()))
        return EXPORT_SECONDS if is_new else INSPECT_SECONDS, {}

    def _run(self, task: Plain, entrant: Plain) -> Plain:
        run = _Variant(self._family, entrant["heuristic"]).run(task["case"], task["cpu_seconds"])
        return run | {"wall_seconds": run["seconds"]}


def simulate(
    count: int, family: Family, hear: Callable[[Record, Workers], None], **settings: object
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
        sets = [name for name, size in SETS.items() for _ in range(size)]
        instances = [
            {"path": f"{folder}/{n}", "relative": f"../{n}", "hash": str(n), "set": name}
            | {"group": str(n), "variables": 1000, "clauses": 4000}
            for n, name in enumerate(sets)
        ]
        session.write({"type": "instances", "instances": instances})
        evolving.evolve_solver(session)
