"""Where the default search's children come from: first the seeds, then variation."""

import random
from dataclasses import dataclass

from adssec.evolution.population import Population
from adssec.evolution.problem import Problem, Record, RunningJobs, Team
from adssec.evolution.seeds import named_seeds
from adssec.evolution.variation import USES_MATE, Family, Variation
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.simplify import canonical

_ATTEMPTS = 2000
_TRIES_PER_TWIN = 4
# Repeats mean that the small changes to the survivors are running out.
_REPEATS_TO_WIDEN = 2


@dataclass(frozen=True)
class Child:
    team: Team
    # The places of its parents.
    places: list[int]
    operator: str
    part: str
    # Its place in the list of seeds.
    seed: int | None = None
    # How many draws before it turned out to be known already.
    repeats: int = 0


class Breeder:
    def __init__(
        self, problem: Problem, variation: Variation, tournament: int, named: bool
    ) -> None:
        self.problem = problem
        self.variation = variation
        self.tournament = tournament
        self._named = named_seeds(problem.space, variation.parts()) if named else []
        changes = [start.parts() for start in problem.starts] + self._named
        # In a team, each member in turn gets to try every seed.
        self._seeds = [
            (member, seed) for member in range(problem.place.team_size) for seed in changes
        ]
        self._seeds_done: set[int] = set()
        self._seen = {self._key((problem.space.stock,) * problem.place.team_size)}

    def _key(self, team: Team) -> frozenset[object]:
        return _key(self.problem.describe(team))

    def learn(self, record: Record) -> None:
        self._seen.add(_key(record))
        if record["seed"] is not None:
            self._seeds_done.add(record["seed"])
        # A change with no effect at all says more against its kind than one that merely lost.
        tries = _TRIES_PER_TWIN if record["status"] == "twin" else 1
        self.variation.learn(record["operator"], record["part"], record.get("gain", 0) > 0, tries)

    def next_child(self, population: Population, running: RunningJobs) -> Child | None:
        """One that has not been tried and is not being tried, or None if none can be found."""
        if seed := self._next_seed(population, running):
            return seed
        repeats = 0
        for _ in range(_ATTEMPTS):
            operator, part = self.variation.choose(wide=repeats >= _REPEATS_TO_WIDEN)
            places = [population.tournament(self.tournament)]
            parent = population.places[places[0]]
            member = random.randrange(len(parent.team))
            mate = parent.team[member]
            if operator in USES_MATE and self._named and random.random() < 0.4:
                mate = mate.with_parts(random.choice(self._named))
            elif operator in USES_MATE:
                places.append(random.choice(population.ranking))
                mate = population.places[places[1]].team[member]
            family = Family(parent.team[member], mate, parent.origin[member])
            varied = self.variation.vary(operator, part, family)
            if varied == family.parent:
                continue
            team = self._with(parent.team, member, varied)
            if team == parent.team:
                continue
            if self._is_new(team, running):
                return Child(team, places, operator, part, repeats=repeats)
            repeats += 1
        return None

    def _next_seed(self, population: Population, running: RunningJobs) -> Child | None:
        if self._seeds_done and max(self._seeds_done) == len(self._seeds) - 1:
            return None
        started = [*self._seeds_done, *running.seeds]
        first = max(started, default=-1) + 1
        leader = population.leader.team
        for number in range(first, len(self._seeds)):
            member, changes = self._seeds[number]
            team = self._with(leader, member, leader[member].with_parts(changes))
            if self._is_new(team, running):
                return Child(team, population.ranking[:1], "seed", "", number)
        return None

    def _with(self, team: Team, member: int, heuristic: Heuristic) -> Team:
        place = self.problem.place
        alike = {name: heuristic.parameters[name] for name in place.shared} | dict(place.fixed)
        changed = (*team[:member], heuristic, *team[member + 1 :])
        if alike:
            changed = tuple(each.with_parts(alike) for each in changed)
        return tuple(canonical(each, self.problem.space) for each in changed)

    def _is_new(self, team: Team, running: RunningJobs) -> bool:
        if not all(map(self.problem.space.allows, team)):
            return False
        return self._key(team) not in self._seen and team not in running.teams


def _key(record: Record) -> frozenset[object]:
    """The order of a team's members does not matter."""
    members = [record["changes"], *record.get("partners", ())]
    return frozenset(frozenset(changes.items()) for changes in members)
