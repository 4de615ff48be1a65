"""The default search: children race their rivals, and survivors earn more cases."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adssec.evaluation.runs import cost_of
from adssec.evaluation.trial import fingerprint
from adssec.evolution import race
from adssec.evolution.breeding import Breeder, Child
from adssec.evolution.cases import Cases
from adssec.evolution.crowding import closest_place
from adssec.evolution.population import Population, Survivor, cost_ratio
from adssec.evolution.problem import Finalist, Job, Problem, Record, Team
from adssec.evolution.variation import Variation
from adssec.solvers.interface import SOLVED

_FIRST_CASES = 10
# The leader's cases cost at most one part in so many of the whole search so far.
_SEARCH_PER_FULL_TRIAL = 50
_GROWTH = 1.3
# A seed is a different kind of solver, which is worth keeping even if it starts a little behind.
_SEED_MARGIN = 1.1
_HANDICAP_PER_PART = 0.001
_FINALISTS = 5


@dataclass(frozen=True)
class RacingOptions:
    population: int
    tournament: int
    max_size: int
    evolve: str
    # Ideas to switch off, to measure what each is worth.
    without: Sequence[str]


class RacingSearch:
    def __init__(self, problem: Problem, options: RacingOptions) -> None:
        self.problem = problem
        self.options = options
        self.evaluations = 0
        self.objective = problem.objectives[0]
        self.cases = Cases(problem, "shuffles" not in options.without)
        adaptive = "adaptation" not in options.without
        variation = Variation(problem.space, options.evolve, options.max_size, adaptive)
        self.breeder = Breeder(
            problem, variation, options.tournament, "seeds" not in options.without
        )
        self.horizon = min(_FIRST_CASES, len(problem.instances))
        self.population = Population(self._stock())
        self.noise = 0.3
        self._spent = 0.0
        self._past_leaders: dict[Team, Finalist] = {}
        self._best = Finalist(None, self.population.leader.team, 1.0)

    def _stock(self) -> Survivor:
        size, first = self.problem.place.team_size, range(self.horizon)
        team = (self.problem.space.stock,) * size
        costs: list[list[float | None]] = [[self.cases.stock_cost(case)] * size for case in first]
        prints = [fingerprint(self.cases.instance(case).baseline) for case in first]
        return Survivor(None, team, team, 1, costs, self._team_costs(costs), prints)

    def _team_costs(self, member_costs: Sequence[list[float | None]]) -> race.Costs:
        return np.array([self.cases.team_cost(*entry) for entry in enumerate(member_costs)])

    def _handicap(self, team: Team) -> float:
        stock = self.problem.space.stock
        nodes = sum(
            m.tree(slot).size() - stock.tree(slot).size() for m in team for slot in m.formulas
        )
        return 1 + _HANDICAP_PER_PART * max(nodes, 0)

    def propose(self, number: int, progress: float, running: Sequence[Job]) -> Job | None:
        start = {"id": number, "round": self.problem.place.round}
        extending = [job.record["extends"] for job in running if "extends" in job.record]
        for place in self.population.ranking:
            survivor = self.population.places[place]
            if len(survivor.costs) < self.horizon and survivor.id not in extending:
                return self._extension(start, survivor)
        child = self.breeder.next_child(self.population, running)
        return self._race(start, child) if child else None

    def _extension(self, start: Record, survivor: Survivor) -> Job:
        cases = list(range(len(survivor.costs), self.horizon))
        steps = [self.cases.step(case) for case in cases]
        if survivor.id is None:
            # The baseline has the stock solver's runs on the files as they are.
            size = self.problem.place.team_size
            for place, case in enumerate(cases):
                if case < len(self.problem.instances):
                    steps[place] = steps[place] | {"known": [self.cases.stock_cost(case)] * size}
        record = start | self.problem.describe(survivor.team)
        record |= {"extends": survivor.id, "parents": [], "operator": "extension", "part": ""}
        task = self.problem.trial(survivor.team, self.objective, steps, len(steps) + 1)
        labels = [self.cases.label(case) for case in cases]
        return Job(task, survivor.team, record, labels, {"cases": cases, "cached": 0})

    def _race(self, start: Record, child: Child) -> Job:
        places = self.population.places
        rival = places[closest_place(child.team, child.places, places)]
        parent = places[child.places[0]]
        typical = race.typical_costs(
            rival.costs, [s.costs for s in places.values() if s is not rival]
        )
        cases = race.race_order(typical)
        margin = _SEED_MARGIN if child.operator == "seed" else 1
        allowed = (margin * race.allowances(typical[cases], self.noise)).tolist()

        steps = [self.cases.step(case).copy() for case in cases]
        if "racing" not in self.options.without:
            for step, allowance in zip(steps, allowed, strict=True):
                step["allowance"] = allowance
        if len(child.team) > 1:
            kept = [new == old for new, old in zip(child.team, parent.team, strict=True)]
            for step, case in zip(steps, cases, strict=True):
                if case < len(parent.costs):
                    costs = zip(parent.member_costs[case], kept, strict=True)
                    step["known"] = [cost if same else None for cost, same in costs]
        elif "twins" not in self.options.without:
            for step, case in zip(steps[:2], cases, strict=False):
                step["twin"] = parent.prints[case] if case < len(parent.prints) else None

        record = start | self.problem.describe(child.team)
        parents = [places[place].id for place in child.places]
        record |= {"parents": [p for p in dict.fromkeys(parents) if p is not None]}
        record |= {"operator": child.operator, "part": child.part, "seed": child.seed}
        task = self.problem.trial(child.team, self.objective, steps, strikes=1)
        labels = [self.cases.label(case) for case in cases]
        notes = {"cases": cases, "cached": child.repeats, "places": child.places}
        return Job(task, child.team, record, labels, notes)

    def judge(self, job: Job, result: Record) -> Record:
        cases, steps, runs = job.notes["cases"], job.task["steps"], result["runs"]
        finished = result["status"] == "finished"
        reached = len(steps) if finished else max((run["step"] + 1 for run in runs), default=0)
        blank = [None] * len(job.team)
        costs = {cases[k]: list(steps[k].get("known") or blank) for k in range(reached)}
        known = sum(cost is not None for members in costs.values() for cost in members)
        prints: dict[int, list[int] | None] = {}
        for run in runs:
            if run["outcome"] in SOLVED:
                costs[cases[run["step"]]][run["member"]] = cost_of(run, self.objective)
                prints[cases[run["step"]]] = fingerprint(run)

        verdict = {
            "scores": {self.objective: self._score(job, costs, runs, finished)},
            "cached": job.notes["cached"] + known,
            "survived": False,
            "replaced": None,
            "removed": [],
            "restart": False,
        }
        if finished:
            verdict["costs"] = [costs[case] for case in sorted(costs)]
            verdict["prints"] = [prints.get(case) for case in sorted(costs)]
        if "extends" in job.record:
            return verdict | {"survived": finished}
        return verdict | self._contest(job, verdict["costs"]) if finished else verdict

    def _score(
        self, job: Job, costs: dict[int, list[float | None]], runs: list[Record], finished: bool
    ) -> float:
        """For a loser this is a lower bound: its last run was cut off."""
        stock = sum(map(self.cases.stock_cost, costs))
        spent = {case: self.cases.team_cost(case, members) for case, members in costs.items()}
        if runs and not finished and runs[-1]["outcome"] == "limit":
            spent[job.notes["cases"][runs[-1]["step"]]] = cost_of(runs[-1], self.objective)
        return round(sum(spent.values()) / stock, 6) if stock else 10.0

    def _contest(self, job: Job, member_costs: list[list[float | None]]) -> Record:
        """Against whoever holds the rival's place by now."""
        places = self.population.places
        rival = places[closest_place(job.team, job.notes["places"], places)]
        costs = self._team_costs(member_costs)
        ratio = cost_ratio(costs, rival.costs) * self._handicap(job.team) / rival.handicap
        has_room = len(places) < self.options.population
        survived = ratio < 1 or (has_room and job.record["operator"] == "seed")
        common = min(len(costs), len(rival.costs))
        return {
            "survived": survived,
            "replaced": rival.id if survived and not has_room else None,
            "rival": rival.id,
            "gain": round(1 - ratio, 6),
            "noise": round(race.noise_between(costs[:common], rival.costs[:common]), 6),
        }

    def apply(self, record: Record) -> None:
        self._spent += sum(cost_of(run, self.objective) for run in record["runs"])
        if "extends" in record:
            self._extend(record)
        else:
            self.evaluations += 1
            self.breeder.learn(record)
            if "noise" in record:
                self.noise += 0.15 * (max(record["noise"], 0.05) - self.noise)
            if record["survived"]:
                self._admit(record)
        if record["survived"] or record["status"] == "wrong":
            record["removed"] = self._rank()
        self._widen()

    def _extend(self, record: Record) -> None:
        place = self.population.place_of(record["extends"])
        if place is None:
            return
        survivor = self.population.places[place]
        if not record["survived"]:
            del self.population.places[place]
            self._past_leaders.pop(survivor.team, None)
            self.population.places = self.population.places or {-1: self._stock()}
            self._rank()
            return
        survivor.member_costs += record["costs"]
        survivor.prints += record["prints"]
        survivor.costs = self._team_costs(survivor.member_costs)

    def _admit(self, record: Record) -> None:
        places, team = self.population.places, self.problem.team_of(record)
        rival = self.population.place_of(record["rival"])
        assert rival is not None
        member_costs, prints = list(record["costs"]), list(record["prints"])
        costs = self._team_costs(member_costs)
        origin = team if record["operator"] == "seed" else places[rival].team
        child = Survivor(
            record["id"], team, origin, self._handicap(team), member_costs, costs, prints
        )
        places[rival if len(places) >= self.options.population else record["id"]] = child

    def _rank(self) -> list[int]:
        """Returns the ids of those who drop out."""
        self.population.rank()
        dropped = [self.population.places.pop(p).id for p in self.population.stragglers(self.noise)]
        self.population.rank()
        leader = self.population.leader
        if leader.team != self._best.team and self._best.id is not None:
            self._past_leaders[self._best.team] = self._best
        self._best = self._finalist(leader)
        return [number for number in dropped if number is not None]

    def _widen(self) -> None:
        """More cases as the search goes on, so that no lucky score lasts."""
        wider = min(self.cases.count, round(self.horizon * _GROWTH) + 1)
        cost = wider * float(self.population.leader.costs.mean())
        caught_up = len(self.population.leader.costs) >= self.horizon
        if caught_up and cost * _SEARCH_PER_FULL_TRIAL <= self._spent:
            self.horizon = wider

    def _finalist(self, survivor: Survivor) -> Finalist:
        stock = sum(map(self.cases.stock_cost, range(len(survivor.costs))))
        return Finalist(survivor.id, survivor.team, float(survivor.costs.sum()) / (stock or 1))

    def best(self) -> Finalist:
        return self._best

    def finalists(self) -> list[Finalist]:
        """The best survivors, and earlier leaders in case the later ones have overfitted."""
        ranked = [self._finalist(self.population.places[p]) for p in self.population.ranking]
        past = list(self._past_leaders.values())
        chosen = [
            *ranked[:3],
            *past[len(past) // 2 :][:1],
            *past[len(past) // 6 :][:1],
            *ranked[3:],
        ]
        return list({each.team: each for each in chosen}.values())[:_FINALISTS]
