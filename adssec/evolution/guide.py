"""What the model makes of the runs. It says what to try, and where; it crowns nobody."""

import math
from collections.abc import Hashable, Iterable
from itertools import islice
from statistics import fmean, pstdev, pvariance

import numpy as np

from adssec.evolution.cases import Cases
from adssec.evolution.edits import Edit
from adssec.evolution.features import (
    Describer,
    Feature,
    Features,
    difference,
    kind_of,
    second_effects,
)
from adssec.evolution.model import Belief, CostModel
from adssec.evolution.race import PART_PRICE
from adssec.evolution.table import Contender, Pairs, paired
from adssec.evolution.traps import Traps
from adssec.heuristics.heuristic import Heuristic
from adssec.solvers.interface import Outcome

# What a child may differ by from the sum of its features.
_OWN_SPREAD = 0.1
# So many deviations make a belief hopeful, or cautious.
HOPE = 0.5
# The deviation of the logarithm of a run's cost, at first. A satisfiable case ends when the solver
# stumbles on a model, so it is kept apart.
_FIRST_LUCK = {True: 0.3, False: 0.6}
_LEAST_LUCK, _LUCK_RATE = 0.05, 0.015
_KEPT_RUNS = 4096
# On an instance that is cheaper by this many powers of ten, each feature has a second effect, of
# this share of its spread for each. So what pays only on small files misleads only there.
_CHEAPNESS, _CHEAP_DOUBT = (0.3, 1.5), 0.7


class Guide:
    def __init__(self, cases: Cases, describer: Describer, stock: Contender) -> None:
        self.describer, self.model, self.traps = describer, CostModel(), Traps(cases)
        self._cases, self._incumbent = cases, stock
        self._effects: dict[Contender, Features] = {stock: {}}
        # By kind: what its incumbents owed to themselves, which their children inherit.
        self._lineages: dict[tuple[str, ...], Features] = {}
        self._levels: dict[int, Feature] = {}
        # Over the levels: the sum of their costs, and that of each cost times its logarithm.
        self._total = self._dear = 0.0
        self._refuted: set[int] = set()
        self._runs: dict[Hashable, tuple[Features, float]] = {}
        self._luck = dict(_FIRST_LUCK)
        # The logarithm of each one's cost over the incumbent's, with the price of its parts.
        self.standings: dict[Contender, Belief] = {stock: Belief(0, 0)}
        # What the incumbent costs on a case, as a mean.
        self.scale = 0.0

    def meet(self, contender: Contender, parent: Contender, is_whole: bool) -> None:
        """The model expects harm of each change, but those of a `whole` style fit together."""
        features = self.describer.of_team(contender.team)
        own = Feature(f"individual {contender.id}", _OWN_SPREAD)
        if is_whole:
            change = difference(features, self.describer.of_team(parent.team))
            harm = sum(feature.bias * value for feature, value in change.items())
            own = own._replace(spread=3 * _OWN_SPREAD, bias=-harm)
        self._effects[contender] = features | self._lineages.get(kinds(contender), {}) | {own: 1}

    def forget(self, contender: Contender) -> None:
        own = next(reversed(self._effects.pop(contender)))
        del self.standings[contender]
        if not any(own in lineage for lineage in self._lineages.values()):
            self.model.forget(own)

    def learn(
        self, contender: Contender, case: int, cost: float, answer: str, path: Hashable = None
    ) -> None:
        """`path` tells apart the searches that finished runs have made."""
        instance = self._cases.instance(case).number
        self._refuted.update([instance] * (answer == Outcome.UNSAT))
        is_first = instance not in self._levels
        if is_first:
            self._levels[instance] = self._new_level(instance, contender, cost)
        # Levels follow the incumbent, and a stock solver that is far behind would pull them back.
        if contender.id is None and contender is not self._incumbent:
            return
        # A change that is idle on a cheap case may still act on a dear one.
        is_dear = not self._cheapness(instance)
        if path and is_dear and self._is_twin(contender, (case, path), math.log(cost)):
            return
        features = self._on(contender, instance)
        surprise = self.model.learn(features, math.log(abs(cost)), self.luck(case), cost < 0)
        if not is_first:
            luck = self.luck(case) * math.exp(_LUCK_RATE * (min(surprise, 6) - 1))
            self._luck[instance in self._refuted] = max(luck, _LEAST_LUCK)

    def _new_level(self, instance: int, contender: Contender, cost: float) -> Feature:
        """A child's run does not set it, or one that cracks the instance would make it look easy.
        The instance is then taken to be like the others."""
        if contender.id is not None and self._levels:
            means = [self.model.mean(level) for level in islice(self._levels.values(), 64)]
            return Feature(f"level {instance}", 0.5 + pstdev(means), fmean(means))
        start = math.log(abs(cost)) - self.model.roughly(self._effects[contender]).mean
        self._total += math.exp(start)
        self._dear += math.exp(start) * start
        return Feature(f"level {instance}", 2.0, start + (cost < 0) / 2)

    def _cheapness(self, instance: int) -> float:
        """In powers of ten, below the cost at which the family's total is spent."""
        level = self.model.mean(self._levels[instance])
        tenfolds = (self._dear / self._total - level) / math.log(10)
        return min(tenfolds, _CHEAPNESS[1]) if tenfolds > _CHEAPNESS[0] else 0

    def _is_twin(self, contender: Contender, run: Hashable, cost: float) -> bool:
        """Two runs that make the same search share their luck, so their difference is exact."""
        features = self.describer.of_team(contender.team)
        twin, self._runs[run] = self._runs.pop(run, None), (features, cost)
        if len(self._runs) > _KEPT_RUNS:
            del self._runs[next(iter(self._runs))]
        if twin and (change := difference(features, twin[0])):
            self.model.learn(change, cost - twin[1], _LEAST_LUCK)
        return bool(twin)

    def _on(self, contender: Contender, instance: int) -> Features:
        features = self._effects[contender] | {self._levels[instance]: 1.0}
        features |= self.traps.on(self._effects[contender], instance)
        if cheapness := self._cheapness(instance):
            features |= second_effects(self._effects[contender], "cheap", _CHEAP_DOUBT, cheapness)
        if any(kind := kinds(contender)):
            features[Feature(f"level {instance} {kind}", 0.5)] = 1.0
        return features

    def look_for_traps(self, stock: Contender, pairs: Pairs) -> None:
        """`pairs` are the incumbent's costs beside the stock solver's."""
        for case in self.traps.find(pairs, self.luck):
            for each in (stock, self._incumbent):
                features, cost = self._on(each, self._cases.instance(case).number), each.row[case]
                self.model.learn(features, math.log(abs(cost)), self.luck(case), cost < 0)

    def luck(self, case: int) -> float:
        return self._luck[self._cases.instance(case).number in self._refuted]

    def usual(self, case: int, contender: Contender | None = None) -> float:
        """The model's figure, or midway between that and the run that has been made there."""
        contender, instance = contender or self._incumbent, self._cases.instance(case).number
        if instance not in self._levels:
            return self.scale or self._cases.limit
        predicted = math.exp(min(self.model.roughly(self._on(contender, instance)).mean, 200))
        cost = contender.row.get(case, predicted)
        return math.sqrt(cost * predicted) if cost > 0 else max(-cost, predicted)

    def rank(self, contenders: Iterable[Contender]) -> None:
        incumbent = self._incumbent
        for each in contenders:
            change = difference(self._effects[each], self._effects[incumbent])
            belief = self.model.belief(self.traps.in_total(change))
            price = PART_PRICE * (each.parts - incumbent.parts)
            self.standings[each] = Belief(belief.mean + price, belief.spread)

    def change(self, member: int, before: Heuristic, edit: Edit) -> tuple[Features, float]:
        """Its features, and the price of the parts that it adds."""
        features, growth = self.describer.of_edit(member, before, edit)
        return self.traps.in_total(features), PART_PRICE * growth

    def follow(self, incumbent: Contender) -> None:
        """The less a new incumbent is like the last, the less the old lessons hold."""
        cases, ours, theirs = paired(incumbent, self._incumbent)
        self._incumbent, effects = incumbent, self._effects[incumbent]
        shared = self.describer.of_team(incumbent.team)
        self._lineages[kinds(incumbent)] = difference(effects, shared)
        if cases:
            gains = np.log(theirs / ours)
            luck = fmean(self.luck(case) ** 2 for case in cases)
            unevenness = math.sqrt(max(pvariance(gains.tolist()) - 2 * luck, 0))
            share = min(abs(float(gains.mean())) / 3, 1)
            self.model.doubt(
                lambda f: (
                    unevenness
                    if f.name.startswith("level")
                    else share * f.spread * (f not in effects)
                )
            )
        self.rank(list(self.standings))


def kinds(contender: Contender) -> tuple[str, ...]:
    return tuple(map(kind_of, contender.team))
