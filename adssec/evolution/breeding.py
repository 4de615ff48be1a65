"""Where the default search's children come from: first the seeds, then edited survivors."""

import random
from collections.abc import Callable, Collection
from dataclasses import dataclass

from adssec.evolution.editing import Draft, Editor
from adssec.evolution.edits import Edit
from adssec.evolution.features import Describer
from adssec.evolution.model import CostModel
from adssec.evolution.population import Individual, Population
from adssec.evolution.problem import Problem, RunningJobs, Team
from adssec.evolution.screening import plan_leaps
from adssec.evolution.variation import Variation
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.simplify import canonical
from adssec.records import Evaluation, TeamChanges

_ATTEMPTS = 500
# The shares of the children that the model makes from the leader, in two ways.
_GATHERING, _GAMBLING = 0.25, 0.4


@dataclass(frozen=True)
class Child:
    team: Team
    parents: list[int | None]
    edits: list[Edit]
    # Its place in the list of leaps that are tried alone.
    seed: int | None = None
    # How many draws before it turned out to be known already.
    repeats: int = 0


class Breeder:
    def __init__(
        self,
        problem: Problem,
        variation: Variation,
        model: CostModel,
        describer: Describer,
        without: Collection[str],
    ) -> None:
        self._problem = problem
        self._guided = "model" not in without
        leaps = plan_leaps(problem, variation.parts(), without)
        # In a team, each member in turn gets to try every one.
        members = range(problem.place.team_size)
        self._seeds = [(member, edit) for edit in leaps.alone for member in members]
        self._seeds_done: set[int] = set()
        self._editor = Editor(variation, model, describer, leaps.together)
        self._seen = {_key(problem.describe((problem.space.stock,) * len(members)))}

    def is_start(self, seed: int | None) -> bool:
        """Whether the user asked for this one."""
        starts = len(self._problem.starts) * self._problem.place.team_size
        return seed is not None and seed < starts

    def learn(self, record: Evaluation) -> None:
        self._seen.add(_key(record))
        # The first release counted other seeds, and named no edits.
        if record["seed"] is not None and "edits" in record:
            self._seeds_done.add(record["seed"])
        self._editor.remember(map(Edit.from_plain, record.get("edits", ())))

    def next_child(
        self, population: Population, choose: Callable[[], Individual], running: RunningJobs
    ) -> Child | None:
        """One that has not been tried and is not being tried, or None if none can be found."""
        if seed := self._next_seed(population.leader, running):
            return seed
        editor, chance, repeats = self._editor, random.random() if self._guided else 1, 0
        # Where one way gives nothing new, the next and bolder one is tried.
        ways = [editor.gather] * (chance < _GATHERING)
        ways += [editor.gamble] * (chance < _GATHERING + _GAMBLING)
        for _ in range(_ATTEMPTS):
            parent, mate = population.leader if ways else choose(), choose()
            member = random.randrange(len(parent.team))
            draft = Draft(member, parent.team[member])
            if ways:
                ways.pop(0)(draft)
            else:
                editor.vary(draft, mate.team[member], self._guided)
            team, edits = self._with(parent.team, member, draft.heuristic), draft.edits
            if team == parent.team or not all(map(self._problem.space.allows, team)):
                continue
            if self._is_new(team, running):
                mated = mate is not parent and any(e.operator in Variation.MATING for e in edits)
                return Child(team, [parent.id, *[mate.id] * mated], edits, repeats=repeats)
            repeats += 1
        return None

    def _next_seed(self, leader: Individual, running: RunningJobs) -> Child | None:
        first = max([*self._seeds_done, *running.seeds], default=-1) + 1
        for number in range(first, len(self._seeds)):
            member, edit = self._seeds[number]
            team = self._with(
                leader.team, member, leader.team[member].with_parts(dict(edit.changes))
            )
            if self._is_new(team, running) and all(map(self._problem.space.allows, team)):
                changes = team[member].changes_from(self._problem.space.stock)
                made = Edit.setting(edit.operator, changes) if self.is_start(number) else edit
                return Child(team, [leader.id], [made], number)
        return None

    def _with(self, team: Team, member: int, heuristic: Heuristic) -> Team:
        place = self._problem.place
        alike = {name: heuristic.parameters[name] for name in place.shared} | dict(place.fixed)
        changed = (*team[:member], heuristic, *team[member + 1 :])
        if alike:
            changed = tuple(each.with_parts(alike) for each in changed)
        return tuple(canonical(each, self._problem.space) for each in changed)

    def _is_new(self, team: Team, running: RunningJobs) -> bool:
        return _key(self._problem.describe(team)) not in self._seen and team not in running.teams


def _key(record: TeamChanges) -> int:
    """The order of a team's members does not matter. A hash keeps a long run's memory flat."""
    members = [record["changes"], *record.get("partners", ())]
    return hash(frozenset(frozenset(changes.items()) for changes in members))
