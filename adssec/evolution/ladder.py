"""The default search: children climb a ladder of ever more runs, while a model learns from all.

A child enters on as little as one case. Those that the model finds promising are promoted, each
time to as many cases again. Only one that has met enough joins the population, breeds, or can win.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import cast

from adssec.evolution.breeding import Breeder
from adssec.evolution.cases import Cases
from adssec.evolution.crowding import distance
from adssec.evolution.edits import undoing
from adssec.evolution.features import Describer, on_a_case
from adssec.evolution.model import CostModel
from adssec.evolution.population import Individual, Population
from adssec.evolution.problem import Finalist, Job, Problem, Record, RunningJobs
from adssec.evolution.trials import ADMISSION, HOPE, Trials
from adssec.evolution.variation import Variation
from adssec.heuristics.leaps import GENES
from adssec.heuristics.simplify import canonical
from adssec.heuristics.traits import TRAITS
from adssec.records import Evaluation, Fate
from adssec.solvers.interface import SOLVED, Outcome

# Near the end, no promotion waits for its turn.
_CLOSING = 0.93
# Each makes a small heuristic win a tie, as a share of the cost.
_HANDICAP_PER_NODE, _HANDICAP_PER_PARAMETER = 0.001, 0.003
_CLIMBERS = 24
# Ranking takes the master's time, so the ladder grows with the workers only up to this many.
_WIDEST = 96
# A leader that gains this much is another kind of solver, and old lessons may not hold for it.
_NEW_KIND = 0.5
# In a mixed family, a technique may do wonders on one instance and on no other.
_RUNS_TO_LEAP = 2
_FINALISTS = 3
_PENALTY = 5
_FAULTS = (Outcome.CRASH, Outcome.MEMORY, Outcome.WRONG)


@dataclass(frozen=True)
class LadderOptions:
    population: int
    tournament: int
    max_size: int
    evolve: str
    # Ideas to switch off, to measure what each is worth.
    without: Sequence[str]


class LadderSearch:
    def __init__(self, problem: Problem, options: LadderOptions) -> None:
        self.problem = problem
        self.options = options
        self.evaluations = 0
        self._model = CostModel()
        self._cases = Cases(problem, self._model)
        self._describer = Describer(problem.space)
        variation = Variation(
            problem.space, options.evolve, options.max_size, self._pinned(), GENES
        )
        self._breeder = Breeder(problem, variation, self._model, self._describer, options.without)
        stock = Individual(None, (problem.space.stock,) * problem.place.team_size, {})
        for case, instance in enumerate(self._cases.instances):
            cost, cut_off = self._cases.learn(case, stock.effects, [instance.baseline])
            # It may meet the others again, with a higher limit.
            if not cut_off:
                stock.costs[case] = cost, cut_off
        self.population = Population(stock, self._model, self._cases)
        self._trials = Trials(problem, self._cases, self.population, options.without)

    def _pinned(self) -> set[str]:
        without, place = self.options.without, self.problem.place
        # A gene's work is no decision and no conflict, so by those measures it would look free.
        has_genes = "genes" not in without and self._cases.objective in ("ticks", "time")
        pinned = {*(() if has_genes else GENES), *(TRAITS if "traits" in without else ())}
        found = self.problem.survey["found"] if self.problem.survey else {}
        pinned |= {gene for gene, files in found.items() if not files}
        # Members share one preprocessed formula.
        return pinned | set(place.fixed) | ({"protect"} if place.shared else set())

    def propose(self, number: int, progress: float, running: RunningJobs) -> Job | None:
        trials = self._trials
        if promotion := trials.promotion(number, running, hurried=progress > _CLOSING):
            return promotion
        population, size = self.population, self.options.tournament
        child = self._breeder.next_child(population, lambda: population.tournament(size), running)
        if child:
            return trials.entry(number, child, self._breeder.is_start(child.seed))
        return trials.promotion(number, running, hurried=True)

    def judge(self, job: Job, result: Record) -> Fate:
        """The model must learn from the runs first, so `apply` fills in the rest."""
        return {"cached": job.notes["cached"], "replaced": None, "restart": False}

    def apply(self, record: Evaluation) -> None:
        """A record that has its fate already is obeyed, so replay needs none of today's rules."""
        population, former = self.population, self.population.leader
        individual = self._individual(record)
        self._learn(individual, record)
        population.rank(individual)
        if "survived" not in record:
            cast(Fate, record).update(self._fate(individual, record))
        if record["survived"] and population.find(individual.id):
            population.admit(individual)
        for number in [*record["removed"], record["replaced"]]:
            if number is not None:
                population.remove(number)
        if _is_faulty(record):
            population.remove(individual.id)
        # The stock solver has no number for a record to name, so it comes and goes here.
        if self._straggles(population.stock):
            population.remove(None)
        else:
            population.admit(population.stock)
        population.choose_leader()
        self._settle(former)
        self._trials.place_rungs()

    def _individual(self, record: Evaluation) -> Individual:
        population = self.population
        number = record.get("extends", record["id"])
        if known := population.stock if number is None else population.find(number):
            return known
        team, stock = self.problem.team_of(record), self.problem.space.stock
        nodes = sum(m.tree(s).size() - stock.tree(s).size() for m in team for s in m.formulas)
        changed = sum(len(m.changes_from(stock).keys() - stock.formulas.keys()) for m in team)
        handicap = _HANDICAP_PER_NODE * max(nodes, 0) + _HANDICAP_PER_PARAMETER * changed
        individual = Individual(number, team, self._describer.of_team(team), handicap)
        if "extends" not in record:
            self.evaluations += 1
            self._breeder.learn(record)
            individual.owed = record.get("owed", False)
            population.climbing[number] = individual
        return individual

    def _learn(self, individual: Individual, record: Evaluation) -> None:
        by_case: defaultdict[int, list[Record]] = defaultdict(list)
        for run in record["runs"]:
            if run["instance"] in self._cases.case_of and run["outcome"] not in _FAULTS:
                by_case[self._cases.case_of[run["instance"]]].append(run)
        costs = {case: self._cases.team_cost(case, runs) for case, runs in by_case.items()}
        individual.owed &= "extends" not in record
        if len(individual.costs) < _RUNS_TO_LEAP and costs:
            self._credit_leap(individual, individual.costs | costs)
        for case, runs in by_case.items():
            cost, _ = individual.costs[case] = self._cases.learn(case, individual.effects, runs)
            self._trials.book(case, cost, is_promotion="extends" in record)
        if _is_faulty(record):
            self._blame(individual)
        # The model expects harm from each change, but a named style's many changes fit together.
        if record.get("seed") is not None and record["status"] == "finished" and by_case:
            individual.owed |= self._lag(individual, set(by_case)) < 0

    def _credit_leap(self, child: Individual, costs: Mapping[int, tuple[float, bool]]) -> None:
        """A gain far beyond what the model holds possible must go to the child's own edits.
        Otherwise they get a part of it, and the edits of its descendants get the rest."""
        expected = self._trials.rungs.expected
        gains = sorted(
            -math.inf if cut_off else math.log(expected[case] / cost) - 2 * self._cases.noise(case)
            for case, (cost, cut_off) in costs.items()
        )
        novel = child.features.keys() - self.population.leader.features.keys()
        if not novel or (gain := gains[len(gains) // 4]) <= _NEW_KIND:
            return
        if len(gains) < _RUNS_TO_LEAP:
            child.owed = True
            return
        for feature in on_a_case({f: 1.0 for f in child.features if f in novel}, 1):
            self._model.doubt(feature, gain / math.sqrt(len(novel)))

    def _blame(self, individual: Individual) -> None:
        """A fault has no cost to learn from, but its edits should not be made again and again."""
        case = self._trials.rungs.full[0]
        leader = self._trials.rungs.expected[case]
        features = individual.effects | {self._cases.levels[case]: 1.0}
        self._model.learn(features, math.log(_PENALTY * leader), 0.5, cut_off=True)

    def _lag(self, individual: Individual, cases: set[int]) -> float:
        """How far behind the leader its own runs on these cases put it."""
        costs = ((individual.costs[case], self._trials.rungs.expected[case]) for case in cases)
        return fmean(math.log(cost / usual) + cut_off / 2 for (cost, cut_off), usual in costs)

    def _fate(self, individual: Individual, record: Evaluation) -> Fate:
        population = self.population
        unmet = set(self._trials.rungs.full) - individual.costs.keys()
        # An entry may have many short cases, but its cases are drawn blindly.
        is_proven = len(individual.costs) >= ADMISSION and "extends" in record
        has_climbed = is_proven or not unmet
        has_solved = any(run["outcome"] in SOLVED for run in record["runs"])
        is_member = individual.id in population.survivors
        joins = individual.id in population.climbing and has_climbed and has_solved
        joins = joins and not self._straggles(individual) and not _is_faulty(record)
        replaced = self._rival(individual) if joins else None
        removed = [e.id for e in population.survivors.values() if self._straggles(e)]
        waiting = [each for each in population.climbing.values() if not each.owed]
        waiting.sort(key=lambda each: each.standing.at(-HOPE))
        removed += [each.id for each in waiting[_CLIMBERS + min(self.problem.workers, _WIDEST) :]]
        return {
            "scores": {self._cases.objective: self._score(individual)},
            "survived": (is_member and not _is_faulty(record))
            or (joins and replaced != individual),
            "replaced": replaced.id if replaced and replaced != individual else None,
            "removed": [n for n in removed if n is not None and not (joins and n == individual.id)],
        }

    def _straggles(self, individual: Individual) -> bool:
        """Whether it is so far behind the leader that breeding from it wastes time."""
        return individual.standing.at(-1.5) > 0.03

    def _rival(self, newcomer: Individual) -> Individual | None:
        """Crowding: in a full population, the most similar of those behind it makes room.

        If nobody is behind it, that is the newcomer itself.
        """
        population = self.population
        size = max(self.options.population, min(self.problem.workers, 2 * _WIDEST) // 8)
        others = [each for each in population.survivors.values() if each.id is not None]
        if len(others) < size:
            return None
        own = newcomer.standing.mean
        behind = [each for each in others if each.standing.mean > own]
        spare = [each for each in behind if each is not population.leader] or behind
        return min(spare, key=lambda each: distance(newcomer.team, each.team), default=newcomer)

    def _settle(self, former: Individual) -> None:
        population, model = self.population, self._model
        gain = (
            0 if former is population.leader else population.compare(former, population.leader).mean
        )
        if gain > _NEW_KIND:
            levels, own = set(self._cases.levels), population.leader.effects
            for feature in model.known():
                if feature not in own:
                    model.doubt(
                        feature, min(gain, 3) / 3 * (1 if feature in levels else feature.spread)
                    )
        for each in (population.stock, *population.survivors.values()):
            model.keep(each.effects)
        model.keep(dict.fromkeys(self._cases.levels, 1.0))

    def _score(self, individual: Individual) -> float:
        lead = self.population.compare(individual, self.population.stock).mean
        return round(math.exp(min(lead, 20)), 6)

    def best(self) -> Finalist:
        leader = self.population.leader
        return Finalist(leader.id, leader.team, self._score(leader))

    def stock_seconds(self) -> list[float]:
        return self._cases.stock_seconds()

    def finalists(self) -> list[Finalist]:
        """The best survivors. A search too short to fill the list adds those still climbing."""
        population = self.population
        climbing = [each for each in population.climbing.values() if each.costs]
        climbing.sort(key=lambda each: each.standing.at(HOPE))
        ahead = [each for each in climbing if self._score(each) < 1]
        survivors = list(population.survivors.values())
        chosen = sorted([*survivors, *ahead], key=lambda each: self._score(each) >= 1)
        return [self._finalist(each) for each in chosen[:_FINALISTS]]

    def _finalist(self, individual: Individual) -> Finalist:
        heuristic, worth = individual.team[0], {}
        for edit in undoing(heuristic, self.problem.space.stock):
            undone = canonical(heuristic.with_parts(edit.changes_to(heuristic)), self.problem.space)
            change = self._describer.of_change(0, heuristic, undone.changes_from(heuristic))
            worth[edit] = math.exp(self._model.roughly(change).mean)
        costs = {
            self._cases.instances[case].number: _PENALTY * cost if cut_off else cost
            for case, (cost, cut_off) in individual.costs.items()
        }
        return Finalist(individual.id, individual.team, self._score(individual), worth, costs)


def _is_faulty(record: Evaluation) -> bool:
    faults = (run["outcome"] in _FAULTS for run in record["runs"])
    return record["status"] == Outcome.COMPILE_ERROR or any(faults)
