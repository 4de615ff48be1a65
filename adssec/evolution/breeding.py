"""Where the default search's children come from.

A child carries several edits, so that each run tells the model about several. Each edit is the
best of a few that were drawn, by one random draw from what the model believes of it.
"""

import random
from collections.abc import Callable, Collection
from dataclasses import dataclass

from adssec.evolution.edits import Edit, undoing
from adssec.evolution.features import Describer
from adssec.evolution.model import Belief, CostModel
from adssec.evolution.population import Individual, Population
from adssec.evolution.problem import Problem, RunningJobs, Team
from adssec.evolution.screening import plan_leaps
from adssec.evolution.variation import Variation
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.simplify import canonical
from adssec.records import Evaluation, TeamChanges

_ATTEMPTS = 500
_EDITS = (1, 2, 2, 3, 3, 4)
_DRAWS = 6
# The chances that a draw is a leap not yet tried, on traits or not, an edit made before, or an
# undoing. The rest come from the operators.
_FRESH_TERM, _FRESH_LEAP, _EARLIER, _UNDOING = 0.3, 0.3, 0.2, 0.05
# This share of the children gather every edit that is probably a gain.
_GATHERING = 0.25
_PROBABLY = 0.5
_LEAST_GAIN = 0.01
_REMEMBERED = 120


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
        self._problem, self._variation = problem, variation
        self._model, self._describer = model, describer
        self._guided = "model" not in without
        leaps = plan_leaps(problem, variation.parts(), without)
        # In a team, each member in turn gets to try every one.
        members = range(problem.place.team_size)
        self._seeds = [(member, edit) for edit in leaps.alone for member in members]
        self._seeds_done: set[int] = set()
        self._fresh = dict.fromkeys(leaps.together)
        self._earlier: dict[Edit, None] = {}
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
        for edit in map(Edit.from_plain, record.get("edits", ())):
            self._fresh.pop(edit, None)
            if edit.operator != "revert":
                self._earlier[edit] = None
        if len(self._earlier) > 2 * _REMEMBERED:
            stock = self._problem.space.stock
            ranked = sorted(self._earlier, key=lambda edit: self._belief(0, stock, edit).at(-1))
            self._earlier = dict.fromkeys(ranked[:_REMEMBERED])

    def next_child(
        self, population: Population, choose: Callable[[], Individual], running: RunningJobs
    ) -> Child | None:
        """One that has not been tried and is not being tried, or None if none can be found."""
        if seed := self._next_seed(population.leader, running):
            return seed
        gathering, repeats = self._guided and random.random() < _GATHERING, 0
        for _ in range(_ATTEMPTS):
            parent, mate = population.leader if gathering else choose(), choose()
            member = random.randrange(len(parent.team))
            if gathering:
                heuristic, edits = self._gather(member, parent.team[member])
            else:
                heuristic, edits = self._vary(member, parent.team[member], mate.team[member])
            gathering = False
            team = self._with(parent.team, member, heuristic)
            if team == parent.team or not all(map(self._problem.space.allows, team)):
                continue
            if self._is_new(team, running):
                mated = mate is not parent and any(e.operator in Variation.MATING for e in edits)
                return Child(team, [parent.id, *[mate.id] * mated], edits, repeats=repeats)
            repeats += 1
        return None

    def _belief(self, member: int, heuristic: Heuristic, edit: Edit) -> Belief:
        changes = edit.changes_to(heuristic)
        return self._model.roughly(self._describer.of_change(member, heuristic, changes))

    def _edited(self, heuristic: Heuristic, edit: Edit) -> Heuristic | None:
        """None if the edit changes nothing, or makes a formula too large."""
        edited = canonical(heuristic.with_parts(edit.changes_to(heuristic)), self._problem.space)
        changes = edited.changes_from(heuristic)
        return edited if changes and self._variation.fits(edited, changes) else None

    def _vary(
        self, member: int, heuristic: Heuristic, mate: Heuristic
    ) -> tuple[Heuristic, list[Edit]]:
        edits: list[Edit] = []
        pools = (
            ([edit for edit in self._fresh if edit.weight is not None], _FRESH_TERM),
            ([edit for edit in self._fresh if edit.weight is None], _FRESH_LEAP),
            (list(self._earlier), _EARLIER),
            (list(undoing(heuristic, self._problem.space.stock)), _UNDOING),
        )

        def draw() -> Edit:
            chance = random.random()
            for pool, share in pools:
                if (chance := chance - share) < 0 and pool:
                    return random.choice(pool)
                if chance < 0:
                    break
            return self._variation.draw(heuristic, mate)

        def hope(edit: Edit) -> float:
            return self._belief(member, heuristic, edit).at(random.gauss())

        for _ in range(random.choice(_EDITS) if self._guided else 1):
            drawn = [draw() for _ in range(_DRAWS)]
            for edit in sorted(drawn, key=hope) if self._guided else drawn:
                if not any(map(edit.overlaps, edits)) and (edited := self._edited(heuristic, edit)):
                    heuristic = edited
                    edits.append(edit)
                    break
        return heuristic, edits

    def _gather(self, member: int, heuristic: Heuristic) -> tuple[Heuristic, list[Edit]]:
        def gain(edit: Edit) -> float:
            return -self._belief(member, heuristic, edit).at(_PROBABLY)

        edits: list[Edit] = []
        offered = [*self._earlier, *undoing(heuristic, self._problem.space.stock)]
        gains = {edit: worth for edit in offered if (worth := gain(edit)) > _LEAST_GAIN}
        for edit in sorted(gains, key=gains.__getitem__, reverse=True):
            # An earlier edit may have taken this one's gain.
            if (
                gain(edit) > _LEAST_GAIN
                and not any(map(edit.overlaps, edits))
                and (edited := self._edited(heuristic, edit))
            ):
                heuristic = edited
                edits.append(edit)
        return heuristic, edits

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
