"""The paired race on total cost, which alone decides who leads.

A challenger enters on one case, and doubles through the incumbent's cases under a cap from the
incumbent's total. It leads only when it has met them all and wins on them.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from itertools import chain, compress, islice
from statistics import fmean
from typing import Protocol

import numpy as np

from adssec.evidence import FEWEST_GROUPS, SIGNIFICANCE, is_above_zero
from adssec.evolution.cases import Cases
from adssec.evolution.table import Contender, Pairs, paired

# Each part must pay this share of the cost.
PART_PRICE = 0.015
# A challenger is out when its total is behind by this many deviations of luck.
_MARGIN = 2.0
# A simpler one wins if it is behind by less than this many.
_TIE = 0.4
# A whole race costs this share of what the children have cost so far. After so many children the
# share falls, or a long search could afford no more races than a short one.
_EVIDENCE, _EARLY_CHILDREN = 0.1, 400
# So many instances are raced from the start, if a race on them costs at most this many limits.
_FIRST_INSTANCES, _FIRST_LIMITS = 32, 5

# Cases to run, each with its cap.
Leg = list[tuple[int, float]]


class Forecast(Protocol):
    def usual(self, case: int) -> float:
        """What the incumbent costs there, luck apart."""

    def luck(self, case: int) -> float:
        """The deviation of the logarithm of a run's cost."""


class Race:
    def __init__(self, cases: Cases, stock: Contender, forecast: Forecast) -> None:
        self._cases, self._forecast = cases, forecast
        self.stock = self.incumbent = stock
        self.challengers: dict[int | None, Contender] = {}
        # The incumbent's cases are the first so many, and these are those that it has yet to meet.
        self.size = FEWEST_GROUPS
        self._lacking = set(range(self.size))
        self.first_size = min(len(cases.instances), _FIRST_INSTANCES)
        # What it takes to run them all.
        self.work = self._mean_cost = 0.0
        # By case: the highest mean cost among those that have finished it.
        self._finishers = defaultdict[int, float](float)
        self._knockouts = Counter[int]()
        self._ratios: dict[int | None, float] = {}
        # How many challengers have gone past their entry, and how many had when the incumbent won:
        # the best of so many may just be lucky.
        self.raced = self._rivals = 0
        # The incumbent's cost over the stock solver's, on so many cases: see `review`.
        self.score, self.compared = 1.0, 0
        self.is_proven = self.is_in_doubt = self._stock_lags = self._stock_wins = False

    def book(self, contender: Contender, case: int, cost: float) -> None:
        if cost > 0:
            mean = fmean(map(abs, [cost, *islice(contender.row.values(), _FIRST_INSTANCES)]))
            self._finishers[case] = max(self._finishers[case], mean)
        self._ratios.pop(contender.id, None)
        if contender is self.incumbent:
            self._ratios.clear()
        known = contender.row.get(case, 0)
        self.raced += len(contender.row) == 3 and not known and contender.id in self.challengers
        contender.row[case] = cost if cost > 0 else known if known > 0 else min(cost, known)
        if case < self.size and (contender is self.incumbent or case not in self._lacking):
            if not self.has_met(self.incumbent, case):
                self._lacking.add(case)
            elif case in self._lacking:
                self._lacking.remove(case)
                if not self._lacking:
                    self._take_stock()

    def crown(self, contender: Contender) -> None:
        self.incumbent, self._rivals = contender, self.raced
        self.challengers.pop(contender.id, None)
        self._ratios.clear()
        self._take_stock()
        self.review()

    @property
    def mean_cost(self) -> float:
        """The incumbent's, on a case."""
        if self._mean_cost:
            return self._mean_cost
        return fmean(map(abs, self.incumbent.row.values()))

    def grow(self, children: int, spent_on_them: float) -> None:
        """In steps of a quarter, so that a challenger near its end does not chase the list."""
        affordable = _EVIDENCE * spent_on_them / math.sqrt(1 + children / _EARLY_CHILDREN)
        while not self._lacking:
            step = 1 + self.size // 4
            work = self.work * (1 + step / self.size)
            if self.size < self.first_size and work <= _FIRST_LIMITS * self._cases.limit:
                step = min(step, self.first_size - self.size)
            elif work > affordable:
                return
            self.size += step
            self._take_stock()

    def _take_stock(self) -> None:
        row, cases = self.incumbent.row, range(self.size)
        self._lacking = {case for case in cases if not self.has_met(self.incumbent, case)}
        self._mean_cost = fmean([abs(row[case]) for case in cases if case in row] or [0])
        self.work = self.size * (self._mean_cost + self._cases.overhead)

    def allowance(self, contender: Contender, case: int) -> float:
        """Where another has finished, a run goes on until it outweighs all of that one's race, or
        a disaster would pass for a timeout. The stock solver need only be shown to be behind."""
        cases, held = self._cases, self.incumbent.row.get(case, 0)
        if contender is self.incumbent or not held:
            return min(max(cases.limit, self.size * self._finishers[case]), cases.cutoff)
        if contender is self.stock:
            return min(max(cases.limit, 4 * held, -held), cases.cutoff)
        return cases.cutoff if held > 0 else min(-held, cases.cutoff)

    def has_met(self, contender: Contender, case: int) -> bool:
        cost = contender.row.get(case, 0)
        return cost > 0 or (cost < 0 and -2 * cost > self.allowance(contender, case))

    def lacks(self, contender: Contender) -> bool:
        """Whether the incumbent, or else the stock solver, is owed any case."""
        return bool(self._lacking) if contender is self.incumbent else self._stock_lags

    def owed(self, contender: Contender, taken: Collection[int], most: int) -> Leg:
        """The incumbent's next cases, or those of its cases that the stock solver has not met, the
        unfinished ones first."""
        offered = (
            sorted(self._lacking)
            if contender is self.incumbent
            else chain(self._unfinished(), (c for c, x in self.incumbent.row.items() if x > 0))
        )
        cases = (c for c in offered if c not in taken and not self.has_met(contender, c))
        return [(case, self.allowance(contender, case)) for case in islice(cases, most)]

    def _unfinished(self) -> list[int]:
        return [case for case, cost in self.incumbent.row.items() if cost < 0]

    def leg(self, challenger: Contender, taken: Collection[int], most: int) -> Leg:
        """Its next cases, while fewer are under way than it has met. Those that have knocked out
        others come first, and those that the incumbent cannot finish come last."""
        if (room := min(most, len(challenger.row) - len(taken))) <= 0:
            return []
        first, held = next(iter(challenger.row)) % self.size, self.incumbent.row
        feared = (case for case, _ in self._knockouts.most_common())
        order = dict.fromkeys(chain(feared, range(first, self.size), range(first)))
        unmet = [c for c in order if c not in taken and not self.has_met(challenger, c)]
        unmet.sort(key=lambda case: held.get(case, 0) <= 0)
        lead, variance = self._lead(challenger)
        leg = []
        for case in unmet[:room]:
            usual, cap = self._forecast.usual(case), self.allowance(challenger, case)
            margin = _MARGIN * math.sqrt(variance + 2 * (usual * self._forecast.luck(case)) ** 2)
            # With less than twice its last bound, a run could be repeated for ever.
            least = max(usual, -2 * challenger.row.get(case, 0))
            slack = max(abs(held.get(case, 0)), usual) + lead + margin
            leg.append((case, min(max(slack, least), cap)))
        return leg

    def _lead(self, challenger: Contender) -> tuple[float, float]:
        """How far its total is below the incumbent's, and the variance that luck gives that."""
        cases, ours, theirs = paired(challenger, self.incumbent)
        luck = np.array([self._forecast.luck(case) for case in cases])
        finished = np.array([challenger.row[case] > 0 for case in cases])
        variance = luck**2 * (theirs**2 + np.where(finished, ours, theirs) ** 2)
        return float(theirs.sum() - ours.sum()), float(variance.sum())

    def outlook(self, challenger: Contender, forecast: float) -> float:
        """The logarithm of its total over the incumbent's: as measured on the cases that it has
        met, and as forecast on the rest."""
        if challenger.id not in self._ratios:
            self._ratios[challenger.id] = math.log(
                self._priced(challenger, paired(challenger, self.incumbent)).ratio
            )
        met = min(len(challenger.row) / self.size, 1)
        return met * self._ratios[challenger.id] + (1 - met) * forecast

    def is_behind(self, challenger: Contender) -> bool:
        lead, variance = self._lead(challenger)
        return lead < -_MARGIN * math.sqrt(variance)

    def note_knockouts(self, loser: Contender, last_cases: Iterable[int]) -> None:
        held = self.incumbent.row
        self._knockouts.update(c for c in last_cases if loser.row[c] < 0 < held.get(c, 0))

    def is_through(self, challenger: Contender) -> bool:
        if self._lacking or len(challenger.row) < self.size:
            return False
        return all(self.has_met(challenger, case) for case in range(self.size))

    def leader_among(self, through: Iterable[Contender]) -> Contender:
        """The stock solver is a challenger for good, and the simplest."""
        rivals = [each for each in through if self._wins(each)]
        if self._stock_wins and not self._stock_lags:
            rivals += [self.stock] * self.is_through(self.stock)
        return min(
            rivals, key=lambda each: paired(each, self.incumbent).ratio, default=self.incumbent
        )

    def _priced(self, challenger: Contender, pairs: Pairs) -> Pairs:
        """With the price of its parts. Cases that neither finishes would only inflate that."""
        cases, ours, theirs = pairs
        told = np.array([max(challenger.row[c], self.incumbent.row[c]) > 0 for c in cases], bool)
        price = math.exp(PART_PRICE * (challenger.parts - self.incumbent.parts))
        return Pairs(list(compress(cases, told)), price * ours[told], theirs[told])

    def wins_ties(self, challenger: Contender) -> bool:
        return challenger.simplifies and challenger.parts < self.incumbent.parts

    def _wins(self, challenger: Contender) -> bool:
        """One that does not win ties must lead in total. On the groups that had no part in
        proposing it, it must also be slower by no more than one standard error. Its parts have no
        price there, since those groups may be too cheap to gain anything."""
        pairs = paired(challenger, self.incumbent)
        cases, ours, theirs = self._priced(challenger, pairs)
        if self.wins_ties(challenger):
            luck = np.linalg.norm(theirs * [self._forecast.luck(case) for case in cases])
            return bool(ours.sum() < theirs.sum() + _TIE * luck)
        lags = (pairs.ours - pairs.theirs)[list(map(self._cases.is_judge, pairs.cases))]
        error = lags.std() * math.sqrt(len(lags)) if len(lags) else 0
        return bool(ours.sum() < theirs.sum() and lags.sum() <= error)

    def review(self) -> Pairs:
        """The incumbent is proven if it is further ahead of the stock solver than the luckiest of
        so many equals would be: in total, or, where a few cases hide that, on the usual case."""
        pairs = cases, ours, theirs = paired(self.incumbent, self.stock)
        self.score, self.compared = pairs.ratio, len(cases)
        is_other = self.incumbent is not self.stock
        self._stock_lags = is_other and bool(self.owed(self.stock, (), 1))
        # A timeout may be a disaster, and counts for nothing until the stock solver has been there.
        self.is_in_doubt = self.score > 1 or not all(
            self.has_met(self.stock, case) for case in self._unfinished()
        )
        self._stock_wins = (
            is_other and self._priced(self.stock, Pairs(cases, theirs, ours)).ratio <= 1
        )
        gains = theirs - ours, (ours + theirs) ** 0.25 * np.log(theirs / ours)
        level = SIGNIFICANCE / (2 + self._rivals)
        self.is_proven = self.score < 1 and any(is_above_zero(each, level) for each in gains)
        return pairs
