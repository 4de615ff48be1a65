"""Replaying a store's instances on the workers, against the clock."""

import itertools
import math
import random
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

from adssec.continuous.intake import instance_path
from adssec.continuous.knowledge import (
    TICKS_PER_SECOND,
    Instance,
    Knowledge,
    Run,
    is_solved,
    penalised,
)
from adssec.continuous.likeness import is_to_be_held_out
from adssec.continuous.store import Store
from adssec.engine.choosing import STOCK, Model
from adssec.errors import AdssecError, Stopped
from adssec.runs.settings import Settings
from adssec.solvers.interface import Outcome
from adssec.workers.batches import run_tasks
from adssec.workers.pool import Plain, Pool
from adssec.workers.seats import memory_share
from adssec.workers.stopping import StopRequest

Label = TypeVar("Label")

# No run takes more than this share of the command's time.
_CUTOFF_SHARE, _LEAST_CUTOFF_SECONDS = 0.1, 1.0
# Runs are cut off at these multiples of the best that is known. The stock solver's goes far, since
# it stands in for the others where they were cut off.
_STOCK_LIMIT, _CANDIDATE_LIMIT, _DETOUR_LIMIT = 20, 3, 1.5
_LEAST_STOCK_TICKS, _LEAST_TICKS = 5e8, 5e6
# In conflicts. The solver makes no switch before the first.
_CHECKPOINTS = tuple(250 * 4**step for step in range(10))
_SAVE_SECONDS = 5.0


class TimeIsUpError(Exception):
    pass


class Replays:
    def __init__(
        self,
        store: Store,
        knowledge: Knowledge,
        pool: Pool,
        stop: StopRequest,
        window: tuple[float, float],
    ) -> None:
        self.store, self.knowledge, self.pool = store, knowledge, pool
        self._stop = stop
        start, self.end = window
        self.cutoff = TICKS_PER_SECOND * max(
            _CUTOFF_SHARE * (self.end - start), _LEAST_CUTOFF_SECONDS
        )
        self.memory_mb = min(memory_share(pool.hosts) or Settings.memory, Settings.memory)
        self._saved = time.monotonic()

    def is_past(self, deadline: float) -> bool:
        """Raises if a signal has arrived, or if the command's time is up."""
        if self._stop.signal_name:
            raise Stopped(self._stop.signal_name)
        if time.monotonic() >= self.end:
            raise TimeIsUpError
        return time.monotonic() >= deadline

    def do(
        self, tasks: Iterable[tuple[Label, Plain]], deadline: float = math.inf
    ) -> Iterator[tuple[Label, Plain]]:
        """No task starts after the deadline. The knowledge is saved as results come in."""
        timely = itertools.takewhile(lambda _: not self.is_past(deadline), tasks)
        for label, done in run_tasks(self.pool, timely, lambda: self.is_past(math.inf)):
            yield label, done.result
            if time.monotonic() > self._saved + _SAVE_SECONDS:
                self.knowledge.write(self.store)
                self._saved = time.monotonic()

    def case(self, instance: Instance) -> Plain:
        return {"path": str(instance_path(self.store, instance.name)), "answer": instance.answer}

    def meet(self, model: Model, deadline: float) -> None:
        """Time the model and the stock solver on what is new, before anything is learnt from it."""
        knowledge = self.knowledge
        point = {"model": knowledge.model_number, "instances": 0, "ticks": 0, "stock_ticks": 0}
        waiting = [each for each in knowledge.newest_first() if self._is_owed(each)]
        # In parts, so that those which the time allows get both runs.
        size = 4 * self.pool.size
        for part in (waiting[start : start + size] for start in range(0, len(waiting), size)):
            if self.is_past(deadline):
                return
            self.follow(model, part)
            part = [each for each in part if each.shape]
            self._run_alone(
                (each, STOCK, max(_STOCK_LIMIT * each.best, _LEAST_STOCK_TICKS)) for each in part
            )
            for each in part:
                if each.held_out is None:
                    known = knowledge.measured(False) + knowledge.measured(True)
                    each.held_out = is_to_be_held_out(each, known)
                    knowledge.curve += [point] * (not point["instances"])
                    knowledge.met += 1
                    point["instances"] += 1
                    point["met"] = knowledge.met
                    point["ticks"] += each.runs[each.plan(model)]["ticks"]
                    point["stock_ticks"] += each.runs[STOCK]["ticks"]

    def _is_owed(self, instance: Instance) -> bool:
        """Also one that nobody has solved, once there is much more time for it."""
        if instance.held_out is None or STOCK not in instance.runs:
            return True
        return instance.answer is None and self._lacks(instance, STOCK, self.cutoff)

    def follow(self, model: Model, instances: Sequence[Instance]) -> None:
        """Make sure that each has a run of the model's plan for it."""
        tasks = (
            (each, self._task(model, each, self.cutoff))
            for each in instances
            if not each.shape or self._lacks(each, each.plan(model), self.cutoff)
        )
        for each, result in self.do(tasks):
            if not result["shape"] and result["run"]["outcome"] == Outcome.CRASH:
                raise AdssecError(f"cannot replay an instance: {result['run'].get('message')}")
            if not result["shape"]:
                # It is too large to read within the limits.
                del self.knowledge.instances[each.name]
                instance_path(self.store, each.name).unlink()
                each.shape = {}
                continue
            each.shape, run = result["shape"], self._checked(each, result["run"], self.cutoff)
            first = model.first_choice(each.shape)
            in_time = run["ticks"] <= 1e6 * model.patience.get(first, math.inf)
            if is_solved(run) and in_time and not result["progress"]:
                each.runs[first] = run
            each.runs[each.plan(model)] = run

    def compare(self, instances: Sequence[Instance], deadline: float) -> None:
        """Run every candidate on each, as far as it might be among the best."""
        names = list(reversed(self.knowledge.candidates))
        limited = (
            (each, name, max(_CANDIDATE_LIMIT * each.best, _LEAST_TICKS))
            for each in instances
            for name in names
        )
        self._run_alone(limited, deadline)

    def explore(self, model: Model, instances: Sequence[Instance], deadline: float) -> None:
        """Replay the model's first with each other candidate from a checkpoint on."""
        everyone = self.knowledge.everyone

        def tasks() -> Iterator[tuple[tuple[Instance, dict[str, Any], str, float], Plain]]:
            for each, first, checkpoint in self._checkpoints(model, instances):
                limit = min(_DETOUR_LIMIT * each.runs[first]["ticks"], self.cutoff)
                known = each.detours.setdefault(first, {})
                detour = known.setdefault(str(checkpoint), {"progress": None, "costs": {}})
                for name in everyone.places:
                    # With no progress, no restart came after the checkpoint.
                    if name != first and name not in detour["costs"] and detour["progress"] != {}:
                        way = {"first": first, "detour": [checkpoint, name]}
                        yield (each, detour, name, limit), self._task(everyone, each, limit) | way

        for (each, detour, name, limit), result in self.do(tasks(), deadline):
            detour["costs"][name] = penalised(self._checked(each, result["run"], limit))
            detour["progress"] = detour["progress"] or result["progress"]

    def _checkpoints(
        self, model: Model, instances: Sequence[Instance]
    ) -> list[tuple[Instance, str, int]]:
        """Those in the first half of a run. Each instance has one before any has two."""
        turns = []
        for each in instances:
            first = model.first_choice(each.shape)
            if (run := each.runs.get(first)) and run["ticks"] >= _LEAST_TICKS:
                early = [point for point in _CHECKPOINTS if 2 * point <= run.get("conflicts", 0)]
                random.Random(each.name).shuffle(early)
                turns += [(turn, (each, first, point)) for turn, point in enumerate(early)]
        return [entry for _, entry in sorted(turns, key=lambda turn: turn[0])]

    def _run_alone(
        self, wanted: Iterable[tuple[Instance, str, float]], deadline: float = math.inf
    ) -> None:
        everyone = self.knowledge.everyone
        bounded = ((each, name, min(limit, self.cutoff)) for each, name, limit in wanted)
        tasks = (
            ((each, name, limit), self._task(everyone, each, limit) | {"first": name})
            for each, name, limit in bounded
            if self._lacks(each, name, limit)
        )
        for (each, name, limit), result in self.do(tasks, deadline):
            each.runs[name] = self._checked(each, result["run"], limit)

    @staticmethod
    def _lacks(instance: Instance, plan: str, limit: float) -> bool:
        run = instance.runs.get(plan)
        return run is None or (not is_solved(run) and 2 * run["ticks"] <= limit)

    def _task(self, model: Model, instance: Instance, ticks: float) -> Plain:
        return {
            "kind": "replay",
            "model": model.to_plain(),
            "case": self.case(instance),
            "proof": instance.proof,
            "ticks": math.ceil(ticks),
            # Reading and preprocessing do not watch the ticks.
            "cpu_seconds": 5 + 4 * ticks / TICKS_PER_SECOND,
            "memory_mb": self.memory_mb,
        }

    def _checked(self, instance: Instance, run: Run, limit: float) -> Run:
        """A run that failed counts as cut off."""
        if is_solved(run) and instance.answer is None:
            instance.answer = run["outcome"]
        if run["outcome"] == Outcome.WRONG or (
            is_solved(run) and run["outcome"] != instance.answer
        ):
            raise AdssecError(
                f"WRONG ANSWER on {instance_path(self.store, instance.name)}, so the model stays "
                "as it is; this is a bug, please report it with the store"
            )
        kept = {key: run[key] for key in ("outcome", "seconds", "conflicts") if key in run}
        return kept | {"ticks": run["ticks"] if is_solved(run) else math.ceil(limit)}
