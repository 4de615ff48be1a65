"""The default search's cases: every training instance, then every one shuffled, and so on."""

from adssec.evaluation.runs import cost_of
from adssec.evolution.problem import Problem, Record, TrainingInstance

# A run may cost this many times the stock solver's before it is a strike.
_CAP = 10
# A strike costs this many caps where it cannot end a race (PAR-10).
_PENALTY = 10
_MOST_CASES = 400
_MOST_SHUFFLES = 20


class Cases:
    def __init__(self, problem: Problem, shuffles: bool) -> None:
        self._problem = problem
        self._objective = problem.objectives[0]
        count = len(problem.instances)
        # The rest of a portfolio has been measured only on the files as they are.
        shuffles = shuffles and all(each.ceiling is None for each in problem.instances)
        self.count = max(count, min(_MOST_CASES, _MOST_SHUFFLES * count)) if shuffles else count
        stock = [cost_of(each.baseline, self._objective) for each in problem.instances]
        self._mean_stock = sum(stock) / count
        self._steps = [self._step(case) for case in range(self.count)]

    def instance(self, case: int) -> TrainingInstance:
        return self._problem.instances[case % len(self._problem.instances)]

    def label(self, case: int) -> tuple[int, int]:
        """The instance's number and the shuffle."""
        return self.instance(case).number, case // len(self._problem.instances)

    def stock_cost(self, case: int) -> float:
        """On the file as it is: the stock solver is not run on shuffles."""
        return cost_of(self.instance(case).baseline, self._objective)

    def team_cost(self, case: int, members: list[float | None]) -> float:
        """The quickest member's cost; a member that gave no answer has none."""
        costs = [cost for cost in (*members, self.instance(case).ceiling) if cost is not None]
        # Never 0, since costs are compared by their ratios.
        return max(min(costs, default=_PENALTY * self._steps[case]["cap"]), 1e-6)

    def step(self, case: int) -> Record:
        return self._steps[case]

    def _step(self, case: int) -> Record:
        instance = self.instance(case)
        # The stock solver may have been lucky on this one.
        cap = _CAP * max(self.stock_cost(case), self._mean_stock)
        step = self._problem.step(instance, self.label(case)[1], cap)
        step["seconds"] *= cap / _CAP / max(self.stock_cost(case), self._mean_stock / 100, 1e-6)
        return step if instance.ceiling is None else step | {"ceiling": instance.ceiling}
