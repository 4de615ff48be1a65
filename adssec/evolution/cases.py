"""The default search's cases: what each instance costs, and on which rung it stands."""

import math
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean, pstdev
from typing import NamedTuple

from adssec.evaluation.runs import cost_of, cost_or_estimate
from adssec.evolution.features import Feature, Features, on_a_case
from adssec.evolution.model import CostModel
from adssec.evolution.problem import Problem, Record
from adssec.solvers.interface import SOLVED, Outcome

_MOST_INSTANCES = 256
# The most that one run may take, as a share of all the workers' time.
AFFORDABLE = 1 / 60
# A case is within reach, or dear, if the leader should need at most these shares of the most.
_REACH, _DEAR = 0.3, 0.7
# Below this share of the mean, a case says little about the family's total.
_SLIGHT = 0.1
_FEWEST_CASES, _NEAR = 4, 2
# In powers of ten.
_LEAST_CHEAPNESS, _MOST_CHEAPNESS = 0.15, 1.5
# The standard deviation of the logarithm of a run's cost. A satisfiable case ends when the solver
# stumbles on a model, so it is kept apart.
_FIRST_NOISE = {Outcome.UNSAT: 0.3, Outcome.SAT: 0.8}
_LEAST_NOISE, _MOST_NOISE, _NOISE_RATE = 0.04, 1.5, 0.02
# Two runs with the same decisions and conflicts had the same luck. Not all of their variance is
# shared, since a change that is idle on one case may act on the next.
_SHARED_LUCK, _REMEMBERED_RUNS = 0.75, 150
_TICKS_PER_SECOND = 1e9
_LEAST_COST = 1e-6


class Rungs(NamedTuple):
    """Cases are places in the problem's list of instances."""

    full: list[int]
    # Beyond the usual reach, and only for members of the population.
    dear: list[int]
    # By case, what the leader should cost.
    expected: list[float]


class Cases:
    def __init__(self, problem: Problem, model: CostModel) -> None:
        self._problem, self._model = problem, model
        self.instances = problem.instances[:_MOST_INSTANCES]
        self.objective = problem.objectives[0]
        self.case_of = {each.number: case for case, each in enumerate(self.instances)}
        baselines = [each.baseline for each in self.instances]
        self._answers = [r["outcome"] if r["outcome"] in SOLVED else None for r in baselines]
        self._noise = dict(_FIRST_NOISE)
        # The most recent comes last.
        self._lucks: dict[str, Feature] = {}
        self.per_second = cost_per_second(baselines, self.objective)
        self._most = self.per_second * min(problem.cutoff, AFFORDABLE * problem.seconds)
        self.stock = [self._stock_cost(run) for run in baselines]
        self.levels = [
            Feature(f"case {case}", *self._prior(case)) for case in range(len(baselines))
        ]
        # The logarithm of the cost at which the family's total is spent.
        costs = [c if known else 2 * c for c, known in zip(self.stock, self._answers, strict=True)]
        self._usual = fmean(map(math.log, costs), costs)

    def _prior(self, case: int) -> tuple[float, float]:
        """The spread and the mean of the logarithm of the stock solver's cost there."""
        if self._answers[case]:
            return 2.0, math.log(self.stock[case])
        # The more cases were cut off, the further beyond their limit they are likely to lie.
        beyond = 2 * self._answers.count(None) / len(self._answers) - 0.5
        sample = [
            math.log(cost) + (0 if answer else max(beyond, 0.5))
            for cost, answer, each in zip(self.stock, self._answers, self.instances, strict=True)
            if each.retried
        ]
        if self.instances[case].retried or not sample:
            return 1.2, math.log(self.stock[case]) + beyond
        return min(0.4 + pstdev(sample), 1.2), fmean(sample)

    def _stock_cost(self, run: Record) -> float:
        return max(cost_or_estimate(run, self.objective, self.per_second), _LEAST_COST)

    def team_cost(self, case: int, runs: Sequence[Record]) -> tuple[float, bool]:
        """The quickest member's cost, and whether that is only a lower bound."""
        costs = [(self._stock_cost(run), run["outcome"] not in SOLVED) for run in runs]
        ceiling = self.instances[case].ceiling
        solved = [cost for cost, cut_off in costs if not cut_off]
        least = min(cost for cost, _ in costs)
        if ceiling is not None and (solved or least >= ceiling):
            solved.append(max(ceiling, _LEAST_COST))
        return (min(solved), False) if solved else (least, True)

    def learn(self, case: int, features: Features, runs: Sequence[Record]) -> tuple[float, bool]:
        """Tells the model of a team's runs on the case, and returns their `team_cost`."""
        answers = [run["outcome"] for run in runs if run["outcome"] in SOLVED]
        self._answers[case] = self._answers[case] or next(iter(answers), None)
        cost, cut_off = self.team_cost(case, runs)
        kind = self._kind(case)
        features = on_a_case(features, self._cheapness(case)) | {self.levels[case]: 1.0}
        noise = self._noise[kind]
        if not cut_off and len(runs) == 1 and "decisions" in runs[0]:
            features[self._luck(case, runs[0], noise * math.sqrt(_SHARED_LUCK))] = 1.0
            noise *= math.sqrt(1 - _SHARED_LUCK)
        surprise = self._model.learn(features, math.log(cost), noise, cut_off)
        # A case's first run cannot surprise, so it says nothing about luck.
        if runs[0] is not self.instances[case].baseline:
            noise = self._noise[kind] * math.exp(_NOISE_RATE * (min(surprise, 6) - 1))
            self._noise[kind] = min(max(noise, _LEAST_NOISE), _MOST_NOISE)
        return cost, cut_off

    def _cheapness(self, case: int) -> float:
        tenfolds = (self._usual - self._model.mean(self.levels[case])) / math.log(10)
        return min(tenfolds, _MOST_CHEAPNESS) if tenfolds > _LEAST_CHEAPNESS else 0

    def _luck(self, case: int, run: Record, spread: float) -> Feature:
        path = f"luck {case} {run['decisions']} {run.get('conflicts')}"
        self._lucks[path] = luck = self._lucks.pop(path, None) or Feature(path, spread)
        if len(self._lucks) > _REMEMBERED_RUNS:
            self._model.forget(self._lucks.pop(next(iter(self._lucks))))
        return luck

    def _kind(self, case: int) -> Outcome:
        return Outcome.UNSAT if self._answers[case] == Outcome.UNSAT else Outcome.SAT

    def noise(self, case: int) -> float:
        return self._noise[self._kind(case)]

    def stock_seconds(self) -> list[float]:
        """As measured, or else as the model now believes."""
        return [
            each.baseline["seconds"]
            if each.baseline["outcome"] in SOLVED
            else max(each.baseline["seconds"], math.exp(self._model.mean(level)) / self.per_second)
            for each, level in zip(self.instances, self.levels, strict=True)
        ]

    def predicted(self, features: Features, cases: Iterable[int]) -> list[float]:
        """The model's typical cost on each."""
        effect = self._model.roughly(features).mean
        slope = self._model.roughly(on_a_case(features, 1)).mean - effect
        logarithms = (self._level(case) + effect + slope * self._cheapness(case) for case in cases)
        return [math.exp(min(max(each, -200), 200)) for each in logarithms]

    def _level(self, case: int) -> float:
        """If a whole line of children fails on a case, the model blames the case. But it is no
        harder than the stock solver has found it, luck apart."""
        level = self._model.mean(self.levels[case])
        if self.instances[case].baseline["outcome"] not in SOLVED:
            return level
        return min(level, math.log(self.stock[case]) + 2 * self.noise(case))

    def _expected(self, features: Features, costs: Mapping[int, tuple[float, bool]]) -> list[float]:
        """By case: what the model predicts, or midway between that and a cost that is known.

        It is never further below a known cost than luck explains. Limits follow from it, and under
        one that the leader itself cannot meet, its children would all fail and teach nothing.
        """
        predicted = self.predicted(features, range(len(self.levels)))
        for case, (cost, cut_off) in costs.items():
            midway = max(math.sqrt(predicted[case] * cost), cut_off * predicted[case])
            predicted[case] = max(midway, cost * (1 if cut_off else math.exp(-self.noise(case))))
        return predicted

    def rungs(self, leader: Features, costs: Mapping[int, tuple[float, bool]]) -> Rungs:
        """For this leader and its known costs. As it gets faster, they move to harder cases."""
        expected = self._expected(leader, costs)
        order = sorted(range(len(expected)), key=expected.__getitem__)
        # Where few are within reach, those that cost little more must not be passed over.
        near = min(_NEAR * expected[order[:_FEWEST_CASES][-1]], _DEAR * self._most)
        reach = [case for case in order if expected[case] <= max(_REACH * self._most, near)]
        if math.isinf(self._problem.seconds):
            reach = order
        reach = max(reach, order[:_FEWEST_CASES], key=len)
        mean = fmean(expected[case] for case in reach)
        full = [case for case in reach if expected[case] >= _SLIGHT * mean]
        full = max(full, reach[-_FEWEST_CASES:], key=len)
        dear = [case for case in order[len(reach) :] if expected[case] <= _DEAR * self._most]
        return Rungs(full, dear, expected)

    def step(self, case: int, cap: float, share: float = 1) -> Record:
        """One step of a trial, which takes at most this share of the most that a run may."""
        instance = self.instances[case]
        if not math.isinf(self._problem.seconds):
            cap = min(cap, share * self._most)
        step = self._problem.step(instance, 0, cap)
        step["case"]["answer"] = self._answers[case]
        step["seconds"] = 2 + 4 * cap / self.per_second
        return step if instance.ceiling is None else step | {"ceiling": instance.ceiling}


def cost_per_second(runs: Sequence[Record], objective: str) -> float:
    counted = [run for run in runs if objective in run and run["seconds"] > 0]
    if objective == "time":
        return 1.0
    if not (total := sum(cost_of(run, objective) for run in counted)):
        return _TICKS_PER_SECOND
    return float(total / sum(run["seconds"] for run in counted))
