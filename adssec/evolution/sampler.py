"""Where children come from: first the large changes, and then edits that the model picks.

A child has several edits, so that each run tests several. Some are daring: a bred formula, or a
large change. The rest are those that are gains by one joint draw from the model (Thompson
sampling), undoings among them, since a part that all inherit would keep its first credit for good.
"""

import heapq
import random
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice

from adssec.evolution.edits import Edit, undoing
from adssec.evolution.features import kind_of
from adssec.evolution.guide import HOPE, Guide, kinds
from adssec.evolution.population import Population
from adssec.evolution.problem import Job, Problem, Team
from adssec.evolution.screening import plan_leaps
from adssec.evolution.table import Contender
from adssec.evolution.variation import Variation, draw_operator, share_of_slots, share_of_ticks
from adssec.heuristics.formula import format_formula
from adssec.heuristics.simplify import canonical, smaller_formulas

# The shares of the children with a bred formula, with large changes, and with the sure gains alone.
_WAYS = {"formula": 0.2, "leap": 0.13, "gather": 0.12, "gamble": 0.55}
# A draw makes at most so many edits. It looks at as many new steps and as many untried switches,
# and at four times as many of the edits that it remembers.
_OFFERED, _REMEMBERED = 12, 200
# A daring edit is the best of so many.
_DRAWS = 4
# Two edits to formulas that may well cost this much would hide the small effects beside them.
_RISKY = 0.2
_ATTEMPTS = 200
# A draw is this share as wide as the model's doubt: most of a run goes on what it tries in vain.
_BOLDNESS = 0.75

# Edits, and those whose formulas they come from.
_Offer = tuple[list[Edit], list[Contender]]


@dataclass
class Child:
    team: Team
    # The one that it is a variant of, and then those whose formulas it has.
    parents: list[Contender]
    # Which of the team's heuristics is edited.
    member: int = 0
    edits: list[Edit] = field(default_factory=list)
    # Its place in the list of changes that are tried alone.
    seed: int | None = None
    # How many draws before it turned out to be known already.
    repeats: int = 0
    # A child of a niche stays of its parent's kind, or the model would lead it to the leader's.
    in_niche: bool = False


class Sampler:
    def __init__(
        self,
        problem: Problem,
        variation: Variation,
        guide: Guide,
        population: Population,
        without: Collection[str],
    ) -> None:
        self._problem, self._space = problem, problem.space
        self._variation, self._guide, self._population = variation, guide, population
        self._guided = "model" not in without
        alone, self._leaps = plan_leaps(problem, variation.parts, without)
        # In a team, each member in turn gets to try every one.
        members = range(problem.place.team_size)
        self._seeds = dict(enumerate((member, edit) for edit in alone for member in members))
        self._fresh = dict.fromkeys(self._leaps)
        self._starts = set(alone[: len(problem.starts)])
        # By kind: the edits that have been made, each with the most that may be hoped of it.
        self._hopes = defaultdict[tuple[str, ...], dict[Edit, float]](dict)
        self._seen = {_key((self._space.stock,) * len(members))}

    def is_start(self, seed: int | None) -> bool:
        """Whether the user asked for this one."""
        starts = len(self._problem.starts) * self._problem.place.team_size
        return seed is not None and seed < starts

    def meet(self, child: Contender, seed: int | None) -> None:
        self._seen.add(_key(child.team))
        for edit in child.edits:
            self._fresh.pop(edit, None)
        # By its edit, since another release, or a store's next search, numbers them otherwise.
        if seed is not None:
            same = [n for n, (_, edit) in self._seeds.items() if edit in child.edits]
            self._seeds.pop(seed if seed in same else next(iter(same), -1), None)

    def learn(self, contender: Contender) -> None:
        """After its runs. A few of the other hopes are renewed too, the oldest first."""
        kind = kinds(contender)
        best, hopes = self._population.best_by_kind().get(kind, contender), self._hopes[kind]
        child = Child(best.team, [best])
        for edit in (*contender.edits, *islice(hopes, _OFFERED)):
            hopes.pop(edit, None)
            if edit.operator != "revert" and edit not in self._starts:
                hopes[edit] = self._effect(child, edit, -1)
        if len(hopes) > 2 * _REMEMBERED:
            self._hopes[kind] = {e: hopes[e] for e in self._most_hopeful(best, _REMEMBERED)}

    def seed(self, incumbent: Contender, running: Sequence[Job]) -> Child | None:
        """The next of the large changes, on top of the incumbent."""
        taken = {job.record.get("seed") for job in running} if self._seeds else set()
        for number, (member, edit) in self._seeds.items():
            child = Child(incumbent.team, [incumbent], member, seed=number)
            if number not in taken and self._make(child, edit) and self._is_new(child, running):
                return child
        return None

    def child(
        self, incumbent: Contender, in_niche: bool, width: float, running: Sequence[Job]
    ) -> Child | None:
        """One that has not been tried. `width` rises from 0 to 1 as the search stagnates."""
        bests = self._population.best_by_kind()
        parent = bests.pop(kinds(incumbent))
        if in_niche := bool(bests) and in_niche and random.random() < 0.5:
            room = [0.1 + share_of_ticks(each, "score") for each in bests.values()]
            (parent,) = random.choices(list(bests.values()), room)
        weight, way = partial(share_of_ticks, parent), ""
        for attempt in range(_ATTEMPTS):
            member = random.randrange(len(parent.team))
            child = Child(parent.team, [parent], member, repeats=attempt, in_niche=in_niche)
            slots = self._variation.slot_weights(child.team[child.member], weight)
            # A formula keeps its turn when an operator gives nothing new, so its share holds.
            if way != "formula" or attempt % 8 == 0:
                (way,) = random.choices(list(_WAYS), list(_WAYS.values()))
                # Only where the ticks go is there anything to breed.
                if way == "formula" and random.random() >= 2 * share_of_slots(slots):
                    way = "gamble"
            if way == "formula":
                operator = draw_operator()
                offers = [self._bred(child, operator, slots, width) for _ in range(_DRAWS)]
                self._dare(child, offers)
            elif way == "leap":
                leaps = self._leaps if random.random() < width else list(self._fresh)
                for _ in range(random.randint(1, 2)):
                    drawn = self._worthwhile(random.sample(leaps, min(len(leaps), _DRAWS)), parent)
                    self._dare(child, [([edit], []) for edit in drawn])
            if way == "formula" and not child.edits:
                continue
            if not self._guided:
                steps = self._variation.steps(child.team[child.member], weight, 1)
                self._make_all(child, [] if child.edits else steps)
            elif way == "gather":
                self._gather(child)
            else:
                self._gamble(child, parent)
            if self._is_new(child, running):
                return child
        return None

    def _bred(self, child: Child, operator: str, slots: dict[str, float], width: float) -> _Offer:
        """From a tournament's winner, and a mate whose formula is another."""
        (slot,) = random.choices(list(slots), list(slots.values()))
        first = self._population.tournament(1 - width)
        texts = {e.team[child.member].formulas[slot]: e for e in self._population.members.values()}
        del texts[first.team[child.member].formulas[slot]]
        donors = [first, random.choice(list(texts.values()) or [first])]
        formula, mate = (each.team[child.member].tree(slot) for each in donors)
        present = child.team[child.member].formulas[slot]
        edits = self._variation.bred(operator, slot, formula, mate, present)
        return edits, donors[: 1 + (operator == "crossover")]

    def _dare(self, child: Child, offers: Sequence[_Offer]) -> None:
        """Makes the best of them, by a draw from the model."""

        def drawn(offer: _Offer) -> float:
            return sum(self._effect(child, edit, random.gauss()) for edit in offer[0])

        offers = [offer for offer in offers if offer[0]]
        for edits, donors in sorted(offers, key=drawn) if self._guided else offers:
            if sum(self._make(child, edit) for edit in edits):
                child.parents += donors
                return

    def _worthwhile(self, edits: Iterable[Edit], parent: Contender) -> list[Edit]:
        """Most of those in parts that steer little of the parent's work are left out."""
        return [e for e in edits if random.random() < 2 * share_of_ticks(parent, e.changes[0][0])]

    def _gamble(self, child: Child, parent: Contender) -> None:
        heuristic, model = child.team[child.member], self._guide.model
        weight = partial(share_of_ticks, parent)
        switches = [edit for edit in self._fresh if edit.weight is None]
        offered = [
            *random.sample(switches, min(len(switches), _OFFERED)),
            *self._most_hopeful(parent, 4 * _OFFERED),
        ]
        offered = self._worthwhile(offered, parent)
        offered += undoing(heuristic, self._space.stock)
        offered += self._variation.steps(heuristic, weight, _OFFERED)
        changes = {e: self._guide.change(child.member, heuristic, e) for e in offered}
        normals = [random.gauss(0, _BOLDNESS) for _ in changes]
        drawn = model.draw([features for features, _ in changes.values()], normals)
        effects = {edit: x + changes[edit][1] for edit, x in zip(changes, drawn, strict=True)}
        has_risk = False
        for edit in sorted((e for e in effects if effects[e] < 0), key=effects.__getitem__):
            is_risky = edit.operator != "revert" and edit.part in heuristic.formulas
            is_risky = is_risky and model.roughly(changes[edit][0]).at(1) > _RISKY
            if len(child.edits) < _OFFERED and not (is_risky and has_risk):
                has_risk |= self._make(child, edit) and is_risky

    def _gather(self, child: Child) -> None:
        """Every edit that is probably a gain, and every undoing that is not expected to lose."""
        effects = {
            edit: self._effect(child, edit, HOPE)
            for edit in self._most_hopeful(child.parents[0], 4 * _OFFERED)
        }
        effects |= self._worth_of_undoing(child)
        self._make_all(
            child, sorted((e for e in effects if effects[e] < 0), key=effects.__getitem__)
        )

    def _worth_of_undoing(self, child: Child) -> dict[Edit, float]:
        edits = undoing(child.team[child.member], self._space.stock)
        return {e: self._effect(child, e, 0) for e in edits if e.part in self._variation.parts}

    def pruning(self, incumbent: Contender, running: Sequence[Job]) -> Child | None:
        """The incumbent without the parts that seem to pay least, without one part, or with a
        smaller formula."""
        for member in range(len(incumbent.team)):
            for edits in self._removals(Child(incumbent.team, [], member), incumbent.cuts):
                child = Child(incumbent.team, [incumbent], member)
                self._make_all(child, edits)
                size = self._guide.describer.size(child.team)
                if size < incumbent.parts and self._is_new(child, running):
                    return child
        return None

    def _removals(self, whole: Child, tried: Collection[int]) -> Iterator[list[Edit]]:
        worth, heuristic = self._worth_of_undoing(whole), whole.team[whole.member]
        edits = sorted(worth, key=worth.__getitem__)
        # Few races fit into the close, so large cuts come first. Each run changes which parts
        # seem to pay least, so a size is tried once.
        sizes = (len(edits) * quarters // 4 for quarters in (3, 2, 1))
        yield from (edits[:size] for size in sizes if size not in tried)
        yield from ([edit] for edit in edits)
        changed = heuristic.changes_from(self._space.stock)
        for slot in (slot for slot in self._variation.slots if slot in changed):
            needed = heuristic.tree(slot).terminals() & {"s"}
            smaller = (f for f in smaller_formulas(heuristic.tree(slot)) if needed <= f.terminals())
            yield from ([Edit.setting("revert", {slot: format_formula(f)})] for f in smaller)

    def _most_hopeful(self, parent: Contender, count: int) -> list[Edit]:
        hopes = self._hopes[kinds(parent)]
        return heapq.nsmallest(count, hopes, key=hopes.__getitem__)

    def _effect(self, child: Child, edit: Edit, deviations: float) -> float:
        heuristic = child.team[child.member]
        features, price = self._guide.change(child.member, heuristic, edit)
        return self._guide.model.roughly(features).at(deviations) + price

    def _make_all(self, child: Child, edits: Iterable[Edit]) -> None:
        for edit in edits:
            self._make(child, edit)

    def _make(self, child: Child, edit: Edit) -> bool:
        """Not if it would undo another, change nothing, or make a formula too large."""
        if any(map(edit.overlaps, child.edits)):
            return False
        place, before = self._problem.place, child.team[child.member]
        edited = before.with_parts(edit.changes_to(before))
        alike = {name: edited.parameters[name] for name in place.shared} | dict(place.fixed)
        team = tuple(
            canonical((edited if member == child.member else each).with_parts(alike), self._space)
            for member, each in enumerate(child.team)
        )
        changes = team[child.member].changes_from(before)
        fits = child.seed is not None or self._variation.fits(team[child.member], changes)
        leaves = child.in_niche and kind_of(team[child.member]) != kind_of(before)
        if made := bool(changes) and fits and not leaves:
            child.team = team
            child.edits.append(edit)
        return made

    def _is_new(self, child: Child, running: Sequence[Job]) -> bool:
        key = _key(child.team)
        is_new = bool(child.edits) and key not in self._seen
        is_new = is_new and all(map(self._space.allows, child.team))
        return is_new and all(_key(job.team) != key for job in running)


def _key(team: Team) -> int:
    """The order of a team's members does not matter. A hash keeps a long run's memory flat."""
    return sum(map(hash, team))
