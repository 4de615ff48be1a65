"""A search driven by a made-up cost function, so that its rules can be watched one by one."""

import json
import math
import random
from collections import deque
from dataclasses import fields
from unittest import mock

from adssec.evaluation import trial
from adssec.evolution.loop import evolve_on
from adssec.evolution.problem import Clock, Problem, TrainingInstance
from adssec.evolution.search import RaceSearch, SearchOptions
from adssec.heuristics.named import engine_space
from adssec.runs.settings import settings_from
from adssec.solvers.interface import Outcome, RunResult
from adssec.workers.pool import Done

SPACE = engine_space("minisat")
COUNTERS = ("decisions", "conflicts", "conflict_literals", "ticks")
STOCK_COST = 10_000


def baseline(size=1, outcome="unsat"):
    return {"outcome": outcome, "seconds": size} | dict.fromkeys(COUNTERS, STOCK_COST * size)


def problem(objectives, instances=12, sizes=None, **extra):
    """Each instance is a group of its own, and the stock solver has run on the first twelve."""
    listed = [
        TrainingInstance(n, str(n), str(n), baseline(size) if n < 12 else {})
        for n, size in enumerate(sizes or [1] * instances)
    ]
    return Problem("minisat", SPACE, COUNTERS, listed, objectives, **extra)


def options(kind, **values):
    settings = settings_from(values)
    return kind(**{field.name: getattr(settings, field.name) for field in fields(kind)})


class CostModel:
    """Stands in for a solver: `cost(heuristic, case)` is a share of the stock solver's."""

    def __init__(self, cost, work):
        self.cost, self.work = cost, work

    def prepare(self):
        pass

    def compile(self, heuristic):
        self.heuristic = heuristic
        return self

    def run(self, case, limits, limit):
        cost = self.cost(self.heuristic, case)
        work = self.work(self.heuristic)
        if isinstance(cost, Outcome):
            return RunResult(cost, 0)
        spent = min(round(STOCK_COST * cost), limit.value + 1)
        outcome = Outcome.LIMIT if spent > limit.value else Outcome.UNSAT
        return RunResult(
            outcome,
            spent / STOCK_COST,
            dict.fromkeys(COUNTERS, spent),
            work={name: round(share * spent) for name, share in work.items()},
        )


class InstantPool:
    def __init__(self, cost, size=1, work=lambda heuristic: {}):
        self.size, self.model = size, CostModel(cost, work)
        self.queue, self.tasks, self.loads = deque(), [], []

    def submit(self, task):
        self.tasks.append(json.loads(json.dumps(task)))
        self.queue.append(len(self.tasks) - 1)
        return self.queue[-1]

    def collect(self, timeout):
        self.loads.append(len(self.queue))
        ticket = self.queue.popleft()
        with mock.patch.object(trial, "load_solver", return_value=self.model):
            return Done(ticket, trial.run_trial(self.tasks[ticket]), 0, 0)

    def cancel(self):
        self.queue.clear()


def drive(search, pool, evaluations, first_id=0, seed=1):
    records = evolve_on(
        pool,
        search,
        seed=seed,
        first_id=first_id,
        evaluations=evaluations,
        clock=Clock,
    )
    return [json.loads(json.dumps(record)) for record in records]


def luck(heuristic, case, spread):
    return random.Random(f"{heuristic.key} {case}").lognormvariate(0, spread)


def true_cost(heuristic):
    """The stock solver costs 1. A slower decay and the `size` terminal each help."""
    decay = abs(math.log((1 - heuristic.parameters["decay"]) / 0.002)) / math.log(25)
    return (0.5 + decay / 2) * (0.8 if "size" in heuristic.formulas["score"] else 1)


def noisy(heuristic, case):
    return true_cost(heuristic) * luck(heuristic, case, 0.1)


def race(task=None, **values):
    return RaceSearch(task or problem(["ticks"]), options(SearchOptions, **values))


def leader(search):
    return search.finalists()[0].team[0]
