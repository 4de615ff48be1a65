"""The default search: children race their rivals on a window of cases that moves on and widens.

The winner of many races on the same cases is partly lucky, and would soon block better children.
So after each epoch the best survivors are run on fresh cases, and the races go on there.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adssec.evaluation.runs import cost_of
from adssec.evaluation.trial import fingerprint
from adssec.evolution import race
from adssec.evolution.breeding import Breeder, Child
from adssec.evolution.cases import Cases
from adssec.evolution.crowding import closest_place
from adssec.evolution.luck import Luck, Outlook
from adssec.evolution.population import Population, Survivor
from adssec.evolution.problem import Finalist, Job, Problem, Record, RunningJobs, Team
from adssec.evolution.variation import Variation
from adssec.solvers.interface import SOLVED

_FIRST_WIDTH, _MOST_WIDTH, _GROWTH = 10, 400, 1.3
# A window stops widening once its total has this standard error.
_GOOD_ENOUGH = 0.01
# An epoch costs as much as this many runs of the leader over the window. The number grows with
# the root of the width, so that a larger budget buys more children as well as more cases.
_EPOCH_TRIALS = 25
# A seed is a different kind of solver, which is worth keeping even if it starts a little behind.
_SEED_MARGIN = 1.05
_HANDICAP_PER_NODE = 0.002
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
        self.cases = Cases(problem, self._uses("shuffles"))
        self.luck = Luck(self.cases)
        variation = Variation(
            problem.space, options.evolve, options.max_size, self._uses("adaptation")
        )
        self.breeder = Breeder(problem, variation, options.tournament, self._uses("seeds"))
        self.window = self.cases.window(0, min(_FIRST_WIDTH, self.cases.instances))
        self.population = Population(self._stock(), self.luck)
        self._cases_used = len(self.window)
        self._spent_in_epoch = 0.0
        self._standards: dict[int | None, tuple[Outlook, float]] = {}
        self._champions: dict[Team, Finalist] = {}
        self._best = self._finalist(self.population.leader)

    def _uses(self, idea: str) -> bool:
        return idea not in self.options.without

    def _stock(self) -> Survivor:
        team = (self.problem.space.stock,) * self.problem.place.team_size
        cases = range(min(_FIRST_WIDTH, self.cases.instances))
        results = {
            "cases": list(cases),
            "costs": [[self.cases.stock_cost(case)] * len(team) for case in cases],
            "prints": [fingerprint(self.cases.instance(case).baseline) for case in cases],
        }
        return self._credit(Survivor(None, team, team, 1), results)

    def _newborn(self, record: Record, rival: Survivor) -> Survivor:
        team, stock = self.problem.team_of(record), self.problem.space.stock
        nodes = sum(m.tree(s).size() - stock.tree(s).size() for m in team for s in m.formulas)
        handicap = 1 + _HANDICAP_PER_NODE * max(nodes, 0)
        origin = team if record["operator"] == "seed" else rival.team
        child = Survivor(record["id"], team, origin, handicap, frozenset(record["cases"]))
        return self._credit(child, record)

    def _credit(self, survivor: Survivor, results: Record) -> Survivor:
        for case, costs, prints in zip(
            results["cases"], results["costs"], results["prints"], strict=True
        ):
            survivor.member_costs[case] = costs
            survivor.costs[case] = self.cases.team_cost(case, costs)
            survivor.prints[case] = prints or survivor.prints.get(case)
        survivor.latest = results["cases"]
        return survivor

    def propose(self, number: int, progress: float, running: RunningJobs) -> Job | None:
        start = {"id": number, "round": self.problem.place.round}
        for survivor in self.population.ranked:
            if survivor.latest != self.window and survivor.id not in running.extensions:
                return self._extension(start, survivor)
        child = self.breeder.next_child(self.population, running)
        return self._race(start, child) if child else None

    def _extension(self, start: Record, survivor: Survivor) -> Job:
        steps = [self.cases.step(case) for case in self.window]
        for step, case in zip(steps, self.window, strict=True):
            if case in survivor.costs:
                step["known"] = survivor.member_costs[case]
            elif survivor.id is None and case < self.cases.instances:
                step["known"] = [self.cases.stock_cost(case)] * len(survivor.team)
        record = start | self.problem.describe(survivor.team)
        record |= {"extends": survivor.id, "parents": [], "operator": "extension", "part": ""}
        task = self.problem.trial(survivor.team, self.objective, steps, len(steps) + 1)
        labels = [self.cases.label(case) for case in self.window]
        return Job(task, survivor.team, record, labels, {"cases": self.window, "cached": 0})

    def _standard(self, rival: Survivor) -> tuple[Outlook, float]:
        """What to expect of the rival's cases, and its level on them.

        Racing against its own costs would punish a child wherever it had been lucky.
        """
        if rival.id not in self._standards:
            level = self.luck.level(rival.costs, rival.latest)
            self._standards[rival.id] = self.luck.outlook(rival.latest), level
        return self._standards[rival.id]

    def _race(self, start: Record, child: Child) -> Job:
        places = self.population.places
        rival = places[closest_place(child.team, child.places, places)]
        outlook, bar = self._standard(rival)
        order = race.race_order(
            outlook.expected / outlook.weights, outlook.spreads / outlook.expected
        )
        cases: list[int] = np.array(rival.latest)[order].tolist()
        steps = [self.cases.step(case) for case in cases]
        is_style = child.operator == "seed" and _has_other_style(child.team, rival.team)
        # Beside other members a specialist may be slow on many cases, and they bound its runs.
        if self._uses("racing") and not (is_style and self.cases.have_ceilings):
            bar *= _SEED_MARGIN if child.operator == "seed" else 1 - race.least_gain(outlook.error)
            allowed = bar * race.allowances(outlook.expected[order], outlook.spreads[order])
            if is_style:
                allowed = race.lenient(allowed)
            weights = outlook.weights[order].tolist()
            for step, most, weight in zip(steps, allowed.tolist(), weights, strict=True):
                step["allowance"], step["weight"] = most, weight

        parent = places[child.places[0]]
        if len(child.team) > 1:
            kept = [new == old for new, old in zip(child.team, parent.team, strict=True)]
            for step, case in zip(steps, cases, strict=True):
                costs = zip(parent.member_costs.get(case, ()), kept, strict=False)
                step["known"] = [cost if same else None for cost, same in costs]
        elif self._uses("twins"):
            # An easy case may not reach the code in which two heuristics differ.
            reached = np.cumsum(outlook.expected[order])
            for place in range(1 + int(np.searchsorted(reached[:-1], outlook.expected.mean()))):
                steps[place]["twin"] = parent.prints.get(cases[place])

        parents = dict.fromkeys(places[place].id for place in child.places)
        record = start | self.problem.describe(child.team)
        record |= {"parents": [number for number in parents if number is not None]}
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
            "survived": finished,
            "replaced": None,
            "removed": [],
            "restart": False,
        }
        if not finished:
            return verdict
        verdict["cases"] = sorted(costs)
        verdict["costs"] = [costs[case] for case in sorted(costs)]
        verdict["prints"] = [prints.get(case) for case in sorted(costs)]
        return verdict if "extends" in job.record else verdict | self._contest(job, verdict)

    def _score(
        self, job: Job, costs: dict[int, list[float | None]], runs: list[Record], finished: bool
    ) -> float:
        """For a loser this is a lower bound: its last run was cut off."""
        stock = sum(map(self.cases.stock_cost, costs))
        spent = {case: self.cases.team_cost(case, members) for case, members in costs.items()}
        if runs and not finished and runs[-1]["outcome"] == "limit":
            spent[job.notes["cases"][runs[-1]["step"]]] = cost_of(runs[-1], self.objective)
        return round(sum(spent.values()) / stock, 6) if stock else 10.0

    def _contest(self, job: Job, results: Record) -> Record:
        """Against whoever holds the rival's place by now."""
        places = self.population.places
        rival = places[closest_place(job.team, job.notes["places"], places)]
        ratio = self.population.ratio(self._newborn(job.record | results, rival), rival)
        has_room = len(places) < self.options.population
        survived = ratio < 1 or (has_room and job.record["operator"] == "seed")
        replaced = None
        if survived and not has_room:
            # One race is too little to unseat the champion, so the last in rank goes instead.
            last = self.population.ranked[-1]
            replaced = (last if rival is self.population.champion else rival).id
        gain = round(1 - ratio, 6)
        return {"survived": survived, "replaced": replaced, "rival": rival.id, "gain": gain}

    def apply(self, record: Record) -> None:
        if "extends" in record:
            self._extend(record)
        else:
            self.evaluations += 1
            self._spent_in_epoch += sum(cost_of(run, self.objective) for run in record["runs"])
            self.breeder.learn(record)
            if record["survived"]:
                self._admit(record)
        if "cases" in record or "extends" in record:
            self._standards.clear()
        if "cases" in record:
            pairs = zip(record["cases"], record["costs"], strict=True)
            self.luck.learn({case: self.cases.team_cost(case, costs) for case, costs in pairs})
        removed = []
        if record["survived"] or "extends" in record:
            removed = self._rank()
        record["removed"] = removed + self._move_on()

    def _extend(self, record: Record) -> None:
        population = self.population
        if (place := population.place_of(record["extends"])) is None:
            return
        if record["survived"]:
            self._credit(population.places[place], record)
        else:
            self._champions.pop(population.places[place].team, None)
            population.remove([place])
            population.places = population.places or {-1: self._stock()}

    def _admit(self, record: Record) -> None:
        population = self.population
        rival, loser = (population.place_of(record[name]) for name in ("rival", "replaced"))
        assert rival is not None
        has_room = len(population.places) < self.options.population
        place = record["id"] if has_room or loser is None else loser
        population.places[place] = self._newborn(record, population.places[rival])

    def _is_settled(self) -> bool:
        return all(each.latest == self.window for each in self.population.places.values())

    def _rank(self) -> list[int]:
        """Returns the ids of those who drop out."""
        self.population.rank()
        self._best = self._finalist(self.population.leader)
        return self.population.remove(self.population.stragglers()) if self._is_settled() else []

    def _move_on(self) -> list[int]:
        """Starts a new epoch if this one is over. Returns the ids of those left behind."""
        population, leader = self.population, self.population.leader
        trial = sum(leader.costs[case] for case in leader.latest)
        trials = _EPOCH_TRIALS * max(len(self.window) / _FIRST_WIDTH, 1) ** 0.5
        if self._spent_in_epoch < trials * trial or not self._is_settled():
            return []
        if not self._uses("epochs"):
            return []
        width = len(self.window)
        if self.luck.outlook(self.window).error > _GOOD_ENOUGH:
            width = min(round(width * _GROWTH), _MOST_WIDTH)
        self.window = self.cases.window(self._cases_used, width)
        self._cases_used += width
        self._spent_in_epoch = 0
        champion = population.champion
        self._champions[champion.team] = self._finalist(champion)
        behind = population.ranking[max(self.options.population // 2 - 1, 1) :]
        return population.remove([p for p in behind if population.places[p] is not champion])

    def _finalist(self, survivor: Survivor) -> Finalist:
        stock = sum(map(self.cases.stock_cost, survivor.costs))
        return Finalist(survivor.id, survivor.team, sum(survivor.costs.values()) / stock)

    def best(self) -> Finalist:
        return self._best

    def finalists(self) -> list[Finalist]:
        """The best survivors, and earlier champions in case the later ones have overfitted."""
        population = self.population
        survivors = [*population.ranked[:2], population.champion, *population.ranked[2:]]
        ranked = list({each.team: self._finalist(each) for each in survivors}.values())
        past = [each for each in self._champions.values() if each.id is not None]
        chosen = {each.team: each for each in ranked[:3]}
        for each in (*past[len(past) // 2 :][:1], *past[:1], *ranked[3:]):
            chosen.setdefault(each.team, each)
        return list(chosen.values())[:_FINALISTS]


def _has_other_style(team: Team, other: Team) -> bool:
    return any(a.parameters != b.parameters for a, b in zip(team, other, strict=True))
