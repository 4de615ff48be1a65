"""The default search's cases: every training instance, then every one shuffled, and so on."""

from functools import lru_cache

from adssec.evaluation.runs import cost_of
from adssec.evolution.problem import Problem, Record, TrainingInstance
from adssec.solvers.interface import Outcome

# A run may cost this many times the stock solver's before it is a strike.
_CAP = 10
# A strike costs this many caps where it cannot end a race (PAR-10).
_PENALTY = 10


class Cases:
    """Case n is instance n modulo their count, under the shuffle that is the quotient."""

    def __init__(self, problem: Problem, shuffles: bool) -> None:
        self._problem = problem
        self._shuffles = shuffles
        self.instances = len(problem.instances)
        objective = problem.objectives[0]
        # Never 0, since costs are compared by their ratios.
        self.stock = [max(cost_of(each.baseline, objective), 1e-6) for each in problem.instances]
        self.satisfiable = [each.baseline["outcome"] == Outcome.SAT for each in problem.instances]
        self.have_ceilings = any(each.ceiling is not None for each in problem.instances)
        self._mean_stock = sum(self.stock) / self.instances
        # Every race on a window needs the same steps.
        self._remembered_step = lru_cache(maxsize=2048)(self._new_step)
        self.label = lru_cache(maxsize=2048)(self._label)

    def window(self, start: int, width: int) -> list[int]:
        """Without shuffles the cases run out, and come round again."""
        if self._shuffles:
            return list(range(start, start + width))
        return sorted({case % self.instances for case in range(start, start + width)})

    def instance(self, case: int) -> TrainingInstance:
        return self._problem.instances[case % self.instances]

    def _label(self, case: int) -> tuple[int, int]:
        """The instance's number and the shuffle."""
        return self.instance(case).number, case // self.instances

    def stock_cost(self, case: int) -> float:
        """On the file as it is: the baseline has no shuffles."""
        return self.stock[case % self.instances]

    def team_cost(self, case: int, members: list[float | None]) -> float:
        """The quickest member's cost; a member that gave no answer has none."""
        costs = [cost for cost in (*members, self.instance(case).ceiling) if cost is not None]
        return max(min(costs), 1e-6) if costs else _PENALTY * self._cap(case)

    def _cap(self, case: int) -> float:
        # The stock solver may have been lucky on this one.
        return _CAP * max(self.stock_cost(case), self._mean_stock)

    def step(self, case: int) -> Record:
        """A copy, which the caller may add to."""
        return self._remembered_step(case).copy()

    def _new_step(self, case: int) -> Record:
        instance, cap = self.instance(case), self._cap(case)
        step = self._problem.step(instance, case // self.instances, cap)
        step["seconds"] *= cap / _CAP / max(self.stock_cost(case), self._mean_stock / 100)
        return step if instance.ceiling is None else step | {"ceiling": instance.ceiling}
