"""A trial: one individual on a list of cases, until it finishes or is out.

The task has `members`, the heuristics that run side by side in a portfolio (one, outside of
portfolios), and `steps`, in which costs are in the unit of the task's `measure`:

    case        what to solve, with the known `answer`
    cap         the most that this run may cost; passing it is a strike
    seconds     the CPU limit, a backstop for what a counter cannot see
    ceiling     optional: what the rest of the portfolio costs here; passing it is no strike
"""

import math
import time
from typing import Any

from adssec.evaluation.runs import cost_of, limits_for, plain_run, read_case
from adssec.heuristics.heuristic import Heuristic
from adssec.loading import load_solver
from adssec.solvers.interface import SOLVED, CounterLimit, Outcome
from adssec.solvers.toolchain import BuildError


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
        strikes = 0
        for number, step in enumerate(self.task["steps"]):
            cost = self.step(number, step)
            if self.runs[-1]["outcome"] == Outcome.WRONG:
                return "wrong"
            strikes += cost > step["cap"]
            if strikes >= self.task["strikes"]:
                return "struck-out"
        return "finished"

    def step(self, number: int, step: dict[str, Any]) -> float:
        """The cost of the quickest member, or infinity if none got there."""
        best: float = step.get("ceiling", math.inf)
        for member, heuristic in enumerate(self.members):
            run = self.solve(heuristic, step, min(best, step["cap"]))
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
