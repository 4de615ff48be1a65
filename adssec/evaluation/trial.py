"""A trial: one individual on a list of cases, until it finishes or is out.

The task has `members`, the heuristics that run side by side in a portfolio (one, outside of
portfolios), and `steps`, in which costs are in the unit of the task's `measure`:

    case        what to solve, with the known `answer`
    cap         the most that this run may cost; passing it is a strike
    seconds     the CPU limit, a backstop for what a counter cannot see
    allowance   optional: the most that the trial may have cost after this step
    weight      optional: the factor with which this step's cost counts towards that
    ceiling     optional: what the rest of the portfolio costs here; passing it is no strike
    known       optional: each member's cost, where an earlier trial has found it
    twin        optional: the parent's decisions and conflicts; a trial that matches all ends there
"""

import math
import time
from typing import Any

from adssec.evaluation.runs import cost_of, limits_for, plain_run, read_case
from adssec.heuristics.heuristic import Heuristic
from adssec.solvers.interface import SOLVED, CounterLimit, Outcome
from adssec.solvers.loading import load_solver
from adssec.solvers.toolchain import BuildError


def fingerprint(run: dict[str, Any]) -> list[int] | None:
    """A run with no decision has none: it would be the same for every score formula."""
    return [run["decisions"], run.get("conflicts", 0)] if run.get("decisions") else None


def run_trial(task: dict[str, Any]) -> dict[str, Any]:
    trial = _Trial(task)
    message = ""
    try:
        status = trial.run()
    except BuildError as error:
        status, message = str(Outcome.COMPILE_ERROR), str(error)
    return {
        "status": status,
        "message": message,
        "runs": trial.runs,
        "compile_seconds": round(trial.compile_seconds, 6),
    }


class _Trial:
    def __init__(self, task: dict[str, Any]) -> None:
        self.task = task
        self.measure: str = task["measure"]
        self.solver = load_solver(task["solver"])
        self.members = [Heuristic.from_plain(member) for member in task["members"]]
        self.runs: list[dict[str, Any]] = []
        self.compile_seconds = 0.0

    def run(self) -> str:
        self.solver.prepare()
        spent, strikes, matches = 0.0, 0, 0
        probes = sum("twin" in step for step in self.task["steps"])
        for number, step in enumerate(self.task["steps"]):
            weight = step.get("weight", 1)
            room = min(step["cap"], (step.get("allowance", math.inf) - spent) / weight)
            cost = self.step(number, step, room)
            if self.runs and self.runs[-1]["outcome"] == Outcome.WRONG:
                return "wrong"
            strikes += cost > room
            if strikes >= self.task["strikes"]:
                return "struck-out"
            spent += weight * min(cost, room)
            matches += bool(step.get("twin")) and step["twin"] == fingerprint(self.runs[-1])
            if matches == number + 1 == probes:
                return "twin"
        return "finished"

    def step(self, number: int, step: dict[str, Any], room: float) -> float:
        """The cost of the quickest member, or infinity if none got there."""
        known = step.get("known") or [None] * len(self.members)
        best: float = min([step.get("ceiling", math.inf), *(c for c in known if c is not None)])
        for member, cost in enumerate(known):
            if cost is not None:
                continue
            run = self.solve(self.members[member], step, min(best, room))
            self.runs.append({"step": number, "member": member, **run})
            if run["outcome"] == Outcome.WRONG:
                break
            if run["outcome"] in SOLVED:
                best = min(best, cost_of(run, self.measure))
        return best

    def solve(self, heuristic: Heuristic, step: dict[str, Any], most: float) -> dict[str, Any]:
        start = time.monotonic()
        variant = self.solver.compile(heuristic)
        self.compile_seconds += time.monotonic() - start
        seconds, limit = step["seconds"], None
        if self.measure == "time":
            seconds = min(seconds, max(most, 0.001))
        elif self.measure == "ticks":
            limit = CounterLimit("ticks", math.ceil(most))
        elif self.measure == "decisions":
            limit = CounterLimit("decisions", math.ceil(most))
        limits = limits_for(seconds, self.task["memory_mb"])
        result = variant.run(read_case(step["case"]), limits, limit)
        return plain_run(result, step["case"].get("answer"))
