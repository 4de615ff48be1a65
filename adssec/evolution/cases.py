"""The endless list of cases: every instance in turn, and then each again with other luck.

A case is a place in that list. Its replicate reorders clauses with their neighbours, which changes
any solver's luck, and keeps the encoder's numbering and broad order, which carry signal.
"""

import math
from collections.abc import Sequence

from adssec.evaluation.runs import cost_of, cost_or_estimate, cost_per_second
from adssec.evolution.problem import Problem, Record, TrainingInstance
from adssec.solvers.interface import SOLVED, Outcome

# Nobody goes on for longer than this share of the workers' time on a case that nobody has finished.
_AFFORDABLE, _LEAST_SECONDS = 0.01, 2.0
# Of every so many groups, one only judges: no child enters there.
_JUDGES = 3
# What starting a run costs a worker, and a job the master.
_START_SECONDS = 0.02


def affordable_seconds(cutoff: float, seconds: float) -> float:
    """The limit for a run that may be hopeless, out of so many seconds in all."""
    return min(max(_AFFORDABLE * seconds, _LEAST_SECONDS), cutoff)


class Cases:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.instances = problem.instances
        self.objective = problem.objectives[0]
        self._places = {each.number: place for place, each in enumerate(self.instances)}
        groups = list(dict.fromkeys(each.group for each in self.instances))
        self._judges = set(groups[_JUDGES - 1 :: _JUDGES])
        baselines = [each.baseline for each in self.instances if each.baseline]
        self.per_second = cost_per_second(baselines, self.objective)
        # These three are costs. Without a time budget, nothing may depend on measured seconds.
        self.cutoff = self.per_second * problem.cutoff
        self.limit = self.per_second * affordable_seconds(problem.cutoff, problem.seconds)
        self.overhead = self.per_second * _START_SECONDS * math.isfinite(problem.seconds)
        # By instance, what the stock solver has answered.
        self.answers: dict[int, str] = {}

    def instance(self, case: int) -> TrainingInstance:
        return self.instances[case % len(self.instances)]

    def is_judge(self, case: int) -> bool:
        return self.instance(case).group in self._judges

    def label(self, case: int) -> tuple[int, int]:
        """Its instance's number and its replicate, as the journal has them."""
        return self.instance(case).number, case // len(self.instances)

    def runs_by_case(self, runs: Sequence[Record]) -> dict[int, list[Record]]:
        by_case: dict[int, list[Record]] = {}
        for run in runs:
            if (place := self._places.get(run["instance"])) is not None:
                by_case.setdefault(place + len(self.instances) * run["shuffle"], []).append(run)
        return by_case

    def cost(self, case: int, runs: Sequence[Record]) -> float:
        """That of a team's quickest member, as a row holds it."""
        solved = [cost_of(run, self.objective) for run in runs if run["outcome"] in SOLVED]
        bound = min((self._bound(r) for r in runs if r["outcome"] not in SOLVED), default=math.inf)
        if (ceiling := self.instance(case).ceiling) is not None and (solved or bound >= ceiling):
            solved.append(ceiling)
        least = 1e-6
        return max(min(solved), least) if solved else -max(bound, least)

    def work(self, runs: Sequence[Record]) -> float:
        return sum(
            cost_or_estimate(r, self.objective, self.per_second) + self.overhead for r in runs
        )

    def _bound(self, run: Record) -> float:
        """A run that failed would not have finished under any limit."""
        if run["outcome"] not in (Outcome.LIMIT, Outcome.TIMEOUT):
            return self.cutoff
        return max(cost_or_estimate(run, self.objective, self.per_second), float(run.get("cap", 0)))

    def step(self, case: int, cap: float, most_seconds: float) -> Record:
        problem, instance = self._problem, self.instance(case)
        most = min(most_seconds, problem.cutoff)
        cap = min(cap, most * self.per_second)
        seconds = min(_LEAST_SECONDS + 4 * cap / self.per_second, most)
        step = problem.step(instance.path, self.answers.get(instance.number), cap, seconds)
        step["case"]["shuffle"] = self.label(case)[1]
        return step if instance.ceiling is None else step | {"ceiling": instance.ceiling}
