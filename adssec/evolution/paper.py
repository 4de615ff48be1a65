"""ADSSEC as published. docs/paper.md lists where the paper leaves room, and our choices."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from deap import base, tools

from adssec.evaluation.runs import cost_of
from adssec.evolution.crowding import closest_place
from adssec.evolution.grammar import Grammar, fits, subtree_crossover, subtree_mutation
from adssec.evolution.problem import Clock, Finalist, Job, Problem, Record, Team
from adssec.heuristics.formula import Node, format_formula
from adssec.heuristics.primitives import PAPER_OPERATORS, PAPER_TERMINALS
from adssec.records import Evaluation, Fate, Standing
from adssec.solvers.interface import SOLVED

GRAMMAR = Grammar(PAPER_OPERATORS, PAPER_TERMINALS)
# The paper gives mutation no depth limit, but a branch that is grown without one may never end.
_MUTATION_DEPTH = 30
_MOST_ATTEMPTS = 200


@dataclass(frozen=True)
class PaperOptions:
    population: int
    tournament: int
    crossover: float
    initial_depth: int
    max_size: int
    sample_min: int
    sample_max: int
    strikes: int
    limit_start: float
    limit_end: float
    restart_after: int


class _Costs(base.Fitness):  # type: ignore[misc]
    def __init__(self, values: Sequence[float]) -> None:
        self.weights = (-1.0,) * len(values)
        super().__init__(tuple(values))


@dataclass(frozen=True)
class _Individual:
    id: int
    team: Team
    fitness: _Costs
    score: float


def _beats(first: _Costs, second: _Costs) -> bool:
    """By Pareto dominance, and by the mean where neither dominates."""
    if first.dominates(second) or second.dominates(first):
        return bool(first.dominates(second))
    return fmean(first.values) < fmean(second.values)


class PaperSearch:
    def __init__(self, problem: Problem, options: PaperOptions) -> None:
        self.problem = problem
        self.options = options
        self.evaluations = 0
        self.population: dict[int, _Individual] = {}
        self._measure = "decisions" if "decisions" in problem.counters else "time"
        self._best: _Individual | None = None
        self._stagnant = 0

    def propose(self, number: int, clock: Clock, running: Sequence[Job]) -> Job | None:
        if not clock.breeding:
            return None
        options, stock = self.options, self.problem.space.stock
        founders = sum(not job.record["parents"] for job in running)
        places: list[int] = []
        if self.evaluations + founders < len(self.problem.starts):
            operator, heuristic = "seed", self.problem.starts[self.evaluations + founders]
        else:
            founding = not self.population or len(self.population) + founders < options.population
            operator, places, formula = self._draw(founding)
            heuristic = stock.with_parts({"score": format_formula(formula)})

        limit = options.limit_start + clock.progress * (options.limit_end - options.limit_start)
        instances = self.problem.instances
        size = min(random.randint(options.sample_min, options.sample_max), len(instances))
        sample = random.sample(instances, size)
        steps = [
            self.problem.step(
                each.path,
                each.baseline["outcome"],
                limit * cost_of(each.baseline, self._measure),
                2 + 30 * each.baseline["seconds"],
            )
            for each in sample
        ]
        parents = [self.population[place].id for place in places]
        record = self.problem.proposal(number, (heuristic,), parents, operator, "score")
        record["limit"] = limit
        task = self.problem.trial((heuristic,), self._measure, steps, options.strikes)
        cases = [(each.number, 0) for each in sample]
        return Job(task, (heuristic,), record, cases, {"places": places, "sample": sample})

    def _draw(self, founding: bool) -> tuple[str, list[int], Node]:
        attempts = 0
        while True:
            places: list[int]
            if founding:
                operator, places = "random", []
                formula = GRAMMAR.formula(self.options.initial_depth)
            elif random.random() < self.options.crossover:
                operator, places = "crossover", [self._tournament(), self._tournament()]
                formula = subtree_crossover(*map(self._formula, places))
            else:
                operator, places = "mutation", [random.choice(list(self.population))]
                formula = subtree_mutation(
                    self._formula(places[0]), lambda: GRAMMAR.formula(_MUTATION_DEPTH)
                )
            if fits(formula, self.options.max_size):
                return operator, places, formula
            # Parents that are themselves too large, from --start, may have no child that fits.
            attempts += 1
            founding = founding or attempts > _MOST_ATTEMPTS

    def _formula(self, place: int) -> Node:
        return self.population[place].team[0].tree("score")

    def _tournament(self) -> int:
        winner: int
        winner, *others = tools.selRandom(list(self.population), self.options.tournament)
        for place in others:
            if self.population[place].fitness.dominates(self.population[winner].fitness):
                winner = place
        return winner

    def judge(self, job: Job, result: Record) -> Fate:
        scores = {name: self._score(job, result["runs"], name) for name in self.problem.objectives}
        fitness = _Costs(list(scores.values()))
        survived, replaced = result["status"] in ("finished", "struck-out"), None
        family = [place for place in job.notes["places"] if place in self.population]
        if survived and (family or len(self.population) >= self.options.population):
            rival = self.population[closest_place(job.team, family, self.population)]
            survived = _beats(fitness, rival.fitness)
            replaced = rival.id if survived else None

        score = fmean(scores.values())
        improved = survived and (self._best is None or score < self._best.score)
        restart = not improved and self._stagnant + 1 >= self.options.restart_after
        standing = {each.id: each.score for each in self.population.values() if each.id != replaced}
        if survived:
            standing[job.record["id"]] = score
        return {
            "scores": scores,
            "survived": survived,
            "replaced": replaced,
            "removed": [number for number, mean in standing.items() if restart and mean > 1],
            "restart": restart,
            "cached": 0,
        }

    def _score(self, job: Job, runs: Sequence[Record], objective: str) -> float:
        """The mean ratio to the stock solver. A strike or an unrun instance counts as the limit."""
        limit, steps = job.record["limit"], job.task["steps"]
        ratios = [limit] * len(steps)
        for run in runs:
            step = run["step"]
            if run["outcome"] in SOLVED and cost_of(run, self._measure) <= steps[step]["cap"]:
                stock = cost_of(job.notes["sample"][step].baseline, objective)
                ratios[step] = cost_of(run, objective) / stock if stock else 1.0
        return fmean(ratios)

    def apply(self, record: Evaluation) -> None:
        self.evaluations += 1
        self._stagnant = 0 if record["restart"] else self._stagnant + 1
        if record["survived"]:
            scores = list(record["scores"].values())
            team = self.problem.team_of(record)
            child = _Individual(record["id"], team, _Costs(scores), fmean(scores))
            places: dict[int | None, int] = {
                member.id: place for place, member in self.population.items()
            }
            self.population[places.get(record["replaced"], child.id)] = child
            if self._best is None or child.score < self._best.score:
                self._best, self._stagnant = child, 0
        if removed := record["removed"]:
            self.population = {p: m for p, m in self.population.items() if m.id not in removed}

    def best(self) -> Finalist:
        if self._best is None:
            return Finalist(None, (self.problem.space.stock,), 1.0)
        return Finalist(self._best.id, self._best.team, self._best.score)

    def stock_seconds(self) -> list[float]:
        return [each.baseline["seconds"] for each in self.problem.instances]

    def standing(self) -> Standing:
        return {"id": self.best().id, "score": round(self.best().score, 6)}

    def finalists(self) -> list[Finalist]:
        return [self.best()]

    def winner(self) -> tuple[Finalist, list[Record]]:
        return self.best(), []
