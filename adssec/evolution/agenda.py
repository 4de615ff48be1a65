"""What a free worker does next: the incumbent's cases, a challenger's, or a new child."""

import math
import random
from collections.abc import Sequence
from itertools import count, islice

from adssec.evolution.cases import Cases
from adssec.evolution.guide import HOPE, Guide, kinds
from adssec.evolution.problem import Clock, Job, Problem, Team
from adssec.evolution.race import PART_PRICE, Leg, Race
from adssec.evolution.sampler import Child, Sampler
from adssec.evolution.table import Contender
from adssec.records import PRUNING, Proposal

# The most that each may cost, as a share of what the children have cost.
_SHARES = {"race": 0.1, "stock": 0.03, "niche": 0.05}
# In this last share of the time, the race is finished and the winner is pruned and measured.
_CLOSING = 0.2
# A first run is cut off at this multiple of its parent's cost, or at one deviation of luck: how
# much worse a child is teaches little. A pruning gets more, to say what a part is worth.
_ENTRY_CAP, _PRUNING_CAP = 1.5, 6
# A challenger goes on while there is hope that it leads. One that gains this much even by a
# cautious belief does not wait for its turn.
_CLEAR_GAIN = 0.5
# A search is at its widest after so many children with no gain, and as many as came before them.
_PATIENCE = 200
# Children enter on cases of this share of the mean cost, under this share of the usual limit.
_ENTRY_SHARE = 0.5


class Agenda:
    def __init__(
        self, problem: Problem, cases: Cases, race: Race, guide: Guide, sampler: Sampler, caps: bool
    ) -> None:
        self._problem, self._cases, self._race = problem, cases, race
        self._guide, self._sampler, self._caps = guide, sampler, caps
        self.spent = dict.fromkeys(["children", *_SHARES], 0.0)
        self.children = self.last_gain = 0
        # The user's starts, which are raced to the end whatever the model thinks.
        self.starts: set[int | None] = set()

    def book(self, contender: Contender, is_entry: bool, work: float) -> None:
        incumbent = self._race.incumbent
        if is_entry:
            self.spent["children"] += work
            self.spent["niche"] += work * (kinds(contender) != kinds(incumbent))
        elif contender is not incumbent:
            self.spent["stock" if contender.id is None else "race"] += work

    def next_job(self, number: int, clock: Clock, running: Sequence[Job]) -> Job | None:
        race, sampler = self._race, self._sampler
        incumbent, stock = race.incumbent, race.stock
        closing = not clock.breeding or clock.left < _CLOSING * clock.length
        # A race is cut into enough jobs for all the workers, and no more.
        most = max(self._batch(), race.size // (8 * self._problem.workers))

        def taken(contender: Contender) -> set[int]:
            own = (job for job in running if job.record.get("extends", -1) == contender.id)
            return {case for job in own for case in job.notes["cases"]}

        def extend(contender: Contender, leg: Leg) -> Job | None:
            if not leg:
                return None
            record = self._problem.proposal(number, contender.team, [], "extension")
            return self._job(record | {"extends": contender.id}, contender.team, leg, clock)

        def owed(contender: Contender) -> Job | None:
            if not race.lacks(contender):
                return None
            return extend(contender, race.owed(contender, taken(contender), most))

        def challenge(has_turn: bool, least: float = 0) -> Job | None:
            hopeful = self._hopeful(has_turn, least, clock)
            return next(
                filter(None, (extend(e, race.leg(e, taken(e), most)) for e in hopeful)), None
            )

        def measure() -> Job | None:
            """The stock solver catches up, and then both meet cases beyond the race's."""
            beyond = count(race.size) if clock.breeding else range(race.size, 3 * race.size)
            used = taken(incumbent)
            fresh = islice((c for c in beyond if c not in incumbent.row and c not in used), most)
            return owed(stock) or extend(
                incumbent, [(c, race.allowance(incumbent, c)) for c in fresh]
            )

        job = owed(incumbent) or (
            owed(stock) if race.is_in_doubt or self._has_turn("stock") else None
        )
        # At the close, a challenger that can gain less than a part waits for the pruning.
        prunes = closing and incumbent is not stock
        job = job or challenge(closing or self._has_turn("race"), PART_PRICE * prunes)
        if not job and prunes:
            job = None if race.is_proven else measure()
            if not job and (pruning := sampler.pruning(incumbent, running)):
                return self._entry(number, pruning, clock, prunes=True)
            job = job or challenge(True) or (measure() if clock.breeding else owed(stock))
        if job or not clock.breeding:
            return job
        child = sampler.seed(incumbent, running) or self._child(running)
        return self._entry(number, child, clock) if child else challenge(True)

    def _has_turn(self, purpose: str, extra: float = 0) -> bool:
        return self.spent[purpose] <= (_SHARES[purpose] + extra) * self.spent["children"]

    def _batch(self) -> int:
        """So many runs make a job that is worth its build, and the master's time for all workers,
        even on the cheaper cases on which children enter."""
        if math.isinf(self._problem.seconds):
            return 2
        least = self._cases.overhead * (1 + self._problem.workers) / _ENTRY_SHARE
        return math.ceil(least / (self._guide.scale + self._cases.overhead))

    def hope(self, challenger: Contender) -> float:
        """What it may well gain. A simpler one needs only a tie, so the model's word is enough.
        So are its runs, since the model flatters the parts that it has picked."""
        race, forecast = self._race, self._guide.standings[challenger].at(-HOPE)
        if not race.wins_ties(challenger):
            return -race.outlook(challenger, forecast)
        if_idle = PART_PRICE * (challenger.parts - race.incumbent.parts)
        return -min(forecast, race.outlook(challenger, if_idle))

    def _hopeful(self, has_turn: bool, least: float, clock: Clock) -> list[Contender]:
        """The challengers to go on with: the most gain for what is left of their race, first."""
        race, hopes = self._race, {}
        affordable = clock.left * self._problem.workers * self._cases.per_second
        for each in race.challengers.values():
            standing, to_go = self._guide.standings[each], max(1 - len(each.row) / race.size, 0)
            if each.id in self.starts:
                hopes[each] = math.inf
            elif has_turn or standing.at(HOPE) < -_CLEAR_GAIN:
                fits = to_go * race.work * math.exp(min(standing.mean, 0)) <= affordable
                hope = self.hope(each)
                hopes[each] = (fits and hope > least) * hope / (1 + 3 * to_go)
        return sorted((each for each in hopes if hopes[each] > 0), key=lambda each: -hopes[each])

    def _child(self, running: Sequence[Job]) -> Child | None:
        """Niches get more as the search stagnates, most if the incumbent has little to breed."""
        incumbent = self._race.incumbent
        width = min((self.children - self.last_gain) / (self.last_gain + _PATIENCE), 1)
        barren = incumbent.ticks["specialist_ticks"] / max(incumbent.ticks["ticks"], 1)
        in_niche = self._has_turn("niche", width * (_SHARES["niche"] + barren))
        return self._sampler.child(incumbent, in_niche, width, running)

    def _entry(self, number: int, child: Child, clock: Clock, prunes: bool = False) -> Job:
        """On cases near half the mean cost: cheap ones mislead, and dear ones allow few children.
        Where a race can afford only a few instances, the model still learns from the others."""
        cases, guide = self._cases, self._guide
        size = self._race.size if prunes else max(self._race.size, self._race.first_size)
        wanted = max(self._batch(), 3 if prunes else 1 if child.seed is None else 2)
        drawn = random.sample(range(size), min(size, 12 + 2 * wanted))
        traps = {c: guide.traps.stock_costs.get(cases.instance(c).number) for c in drawn}
        offered = [c for c in drawn if prunes or traps[c] or not cases.is_judge(c)] or drawn
        # In a trap, a child need only show whether it does about as well as the stock solver.
        usual = {c: min(guide.usual(c, child.parents[0]), traps[c] or math.inf) for c in offered}
        aim = _ENTRY_SHARE * min(guide.scale, cases.limit / 3)
        emphasis = 1 + guide.traps.weight * len(cases.instances) / 2

        def chance(case: int) -> float:
            """At a power of 1, a dear case gets as much time as any. Only a trap is worth that."""
            power, weight = (1, emphasis) if traps[case] else (3, 1)
            return weight * min((usual[case] / aim) ** 2, (aim / usual[case]) ** power)

        offered.sort(key=lambda case: random.expovariate(chance(case)))
        factor = _PRUNING_CAP if prunes else _ENTRY_CAP if self._caps else 15
        caps = ((c, max(factor, math.exp(guide.luck(c))) * usual[c]) for c in offered[:wanted])
        parents = list(dict.fromkeys(each.id for each in child.parents if each.id is not None))
        first = child.edits[0]
        operator, part = PRUNING if prunes else first.operator, first.part * (child.seed is None)
        record = self._problem.proposal(number, child.team, parents, operator, part)
        record |= {"edits": [list(edit) for edit in child.edits], "seed": child.seed}
        leg = [(c, min(cap, _ENTRY_SHARE * cases.limit)) for c, cap in caps]
        # If a batch ended at its first cut-off, most would not be worth the master's time.
        job = self._job(record, child.team, leg, clock, strikes=max(len(leg) // 2, 1))
        job.notes["cached"] = child.repeats
        return job

    def _job(self, record: Proposal, team: Team, leg: Leg, clock: Clock, strikes: int = 1) -> Job:
        cases = self._cases
        steps = [cases.step(case, cap, clock.left + clock.grace) for case, cap in leg]
        task = self._problem.trial(team, cases.objective, steps, strikes)
        notes = {"cases": [case for case, _ in leg], "cached": 0}
        return Job(task, team, record, [cases.label(case) for case, _ in leg], notes)
