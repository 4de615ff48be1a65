"""The default search's individuals: those on the ladder, and the survivors at its top."""

import math
import random
from dataclasses import dataclass, field

from adssec.evolution.cases import Cases
from adssec.evolution.features import Feature, Features, difference
from adssec.evolution.model import Belief, CostModel
from adssec.evolution.problem import Team

# What an individual may differ by from the sum of its features.
_OWN_SPREAD = 0.1
# The leader is displaced by one that is ahead by this many standard deviations.
_CAUTION = 0.5
# An individual's spread over the cases is half believed after this many runs, but no more than so
# much of its logarithm is put down to luck.
_TAIL_RUNS, _MOST_DOUBT = 8, 0.5
# A run that was cut off counts as this many times its limit.
_CUT_OFF_PENALTY = 2
_RANKING_GAP = 6


@dataclass(eq=False)
class Individual:
    # None is the stock solver.
    id: int | None
    team: Team
    features: Features
    # The logarithm of a factor a little above 1, which presses for small heuristics.
    handicap: float = 0
    # By case: the team's cost, and whether it was cut off there.
    costs: dict[int, tuple[float, bool]] = field(default_factory=dict)
    # It is owed one promotion, whatever the model thinks of it.
    owed: bool = False
    # The logarithm of its total cost over the leader's, and its `_tail`, as of the last ranking.
    standing: Belief = field(default_factory=lambda: Belief(0, 0))
    tail: float = 0

    @property
    def own(self) -> Feature:
        return Feature(f"individual {self.id}", _OWN_SPREAD)

    @property
    def effects(self) -> Features:
        return self.features | {self.own: 1.0}


class Population:
    def __init__(self, stock: Individual, model: CostModel, cases: Cases) -> None:
        self.stock = self.leader = stock
        # The best comes first.
        self.survivors: dict[int | None, Individual] = {None: stock}
        self.climbing: dict[int | None, Individual] = {}
        self._model, self._cases = model, cases
        self._since_ranking = 0
        self._rank_all()

    def find(self, number: int | None) -> Individual | None:
        return self.survivors.get(number) or self.climbing.get(number)

    def compare(self, first: Individual, second: Individual) -> Belief:
        belief = self._model.belief(difference(first.effects, second.effects))
        extra = first.handicap + first.tail - second.handicap - second.tail
        return Belief(belief.mean + extra, belief.spread)

    def _tail(self, individual: Individual) -> float:
        """The model predicts a typical case, but users pay the total. This is the gap between the
        two, beyond what luck explains."""
        cases = list(individual.costs)
        if (runs := len(cases)) < 2:
            return 0
        total = usual = logarithms = luck = 0.0
        for case, typical in zip(
            cases, self._cases.predicted(individual.effects, cases), strict=True
        ):
            cost, cut_off = individual.costs[case]
            paid = cost * _CUT_OFF_PENALTY if cut_off else cost
            total, usual = total + paid, usual + typical
            logarithms += math.log(paid / typical)
            luck += self._cases.noise(case) ** 2 / 2
        gap = math.log(total / usual) - (logarithms + luck * (1 - 1 / runs)) / runs
        return max(gap * runs / (runs + _TAIL_RUNS), gap - _MOST_DOUBT, 0)

    def rank(self, changed: Individual) -> None:
        """After the model has learnt from its runs. Those say little about the others, whose
        standings are renewed only now and then."""
        self._since_ranking += 1
        is_due = self._since_ranking >= max(_RANKING_GAP, len(self.climbing) // 3)
        if is_due or changed is self.leader:
            self._rank_all()
        else:
            changed.tail = self._tail(changed)
            changed.standing = self.compare(changed, self.leader)

    def _rank_all(self) -> None:
        self._since_ranking = 0
        everyone = [self.leader, self.stock, *self.survivors.values(), *self.climbing.values()]
        for each in everyone:
            each.tail = self._tail(each)
            each.standing = self.compare(each, self.leader)

    def choose_leader(self) -> None:
        order = sorted(self.survivors.values(), key=lambda each: each.standing.at(_CAUTION))
        self.survivors = {each.id: each for each in order}
        if order[0] is not self.leader:
            self.leader = order[0]
            self._rank_all()
            order.sort(key=lambda each: (each is not self.leader, each.standing.at(_CAUTION)))
            self.survivors = {each.id: each for each in order}

    def tournament(self, size: int) -> Individual:
        ranked = list(self.survivors.values())
        return ranked[min(random.randrange(len(ranked)) for _ in range(size))]

    def admit(self, individual: Individual) -> None:
        self.survivors[individual.id] = individual
        self.climbing.pop(individual.id, None)

    def remove(self, number: int | None) -> None:
        """The stock solver comes back if nobody else is left."""
        individual = self.survivors.pop(number, None) or self.climbing.pop(number, None)
        if individual and individual is not self.stock:
            self._model.forget(individual.own)
        if not self.survivors:
            self.survivors[None] = self.stock
