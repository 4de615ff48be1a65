"""Who is run next on the ladder, on which cases, and under which limits."""

import math
import random
from collections.abc import Collection

from adssec.evolution.breeding import Child
from adssec.evolution.cases import Cases
from adssec.evolution.population import Individual, Population
from adssec.evolution.problem import Job, Problem, Record, RunningJobs, Team
from adssec.records import Proposal

# On very short cases, building a child would cost more than its runs. So it enters on more of them,
# until they take this share of all the workers' time.
_MOST_ENTRY_CASES, _LEAST_ENTRY = 8, 1 / 5000
_FIRST_PROMOTION, ADMISSION = 3, 4
# A run is cut off at the leader's expected cost, times this factor and so many deviations of luck.
_ENTRY_LIMIT, _FULL_LIMIT, _NO_RACE_LIMIT = (1.5, 1.0), (2.0, 2.0), (10.0, 0.0)
# Past the entry, the limit stretches up to the stock solver's cost. Under a fast leader's limit,
# one that never finishes the hard cases would still seem far ahead of the stock solver there.
_MOST_STRETCH = 20
# Of the most that a run may take. It matters where no case is within reach.
_ENTRY_SHARE = 0.3
# One is promoted if it would lead with this many deviations in its favour.
HOPE, _LEAST_GAIN = 0.7, 0.01
# Promotions get this share of the work, but a clear gain does not wait.
_PROMOTION_SHARE, _CLEAR_GAIN = 0.25, 0.1
# No job should take more than this share of the run, or it would hold up the end of the search.
_LONGEST_JOB = 1 / 40
# A case on which others have lately cost this many times the leader's comes first. Otherwise a
# child with the same flaw could lead by missing it.
_TRAP, _MEMORY_RATE = 4, 0.3


class Trials:
    def __init__(
        self, problem: Problem, cases: Cases, population: Population, without: Collection[str]
    ) -> None:
        self._problem, self._cases, self._population = problem, cases, population
        self._races = "racing" not in without
        self._spent = self._spent_on_promotions = 0.0
        # By case, what promotions have cost there of late.
        self._lately = [0.0] * len(cases.instances)
        self.place_rungs()

    def place_rungs(self) -> None:
        leader = self._population.leader
        self.rungs = self._cases.rungs(leader.effects, leader.costs)

    def book(self, case: int, cost: float, is_promotion: bool) -> None:
        if is_promotion:
            self._lately[case] += _MEMORY_RATE * (cost - self._lately[case])
        self._spent += cost
        self._spent_on_promotions += cost * is_promotion

    def entry(self, number: int, child: Child, is_start: bool) -> Job:
        parents = [parent for parent in child.parents if parent is not None]
        part = child.edits[0].part if child.seed is None else ""
        record = self._problem.proposal(number, child.team, parents, child.edits[0].operator, part)
        record |= {
            "edits": [list(edit) for edit in child.edits],
            "seed": child.seed,
            "rung": "full",
            "owed": is_start,
        }
        return self._job(record, child.team, self._entry_cases(child), child.repeats)

    def _entry_cases(self, child: Child) -> list[int]:
        """The model learns more from a new child than from a second run of this one. But a seed
        has only this chance, and a budget of evaluations alone does not count runs."""
        rungs, is_timed = self.rungs, math.isfinite(self._problem.seconds)
        fewest = 1 if is_timed and child.seed is None else 2
        enough = _LEAST_ENTRY * self._cases.per_second * self._problem.seconds if is_timed else 0
        cases = random.sample(rungs.full, min(len(rungs.full), _MOST_ENTRY_CASES))
        while len(cases) > fewest and sum(rungs.expected[case] for case in cases[:-1]) >= enough:
            cases.pop()
        return cases

    def promotion(self, number: int, running: RunningJobs, hurried: bool) -> Job | None:
        """For the most urgent individual that has cases left, if it is a promotion's turn."""
        population = self._population
        has_turn = hurried or self._has_turn()
        everyone = [*population.survivors.values(), *population.climbing.values()]
        urgencies = {each: self._urgency(each, has_turn) for each in everyone}
        for each in sorted(everyone, key=urgencies.__getitem__, reverse=True):
            if urgencies[each] > 0 and (cases := self._next_cases(each, running)):
                record = self._problem.proposal(number, each.team, [], "extension")
                record |= {"extends": each.id, "rung": "full"}
                return self._job(record, each.team, cases, 0)
        return None

    def _has_turn(self) -> bool:
        return self._spent_on_promotions <= _PROMOTION_SHARE * self._spent

    def _urgency(self, individual: Individual, has_turn: bool) -> float:
        standing = individual.standing
        if individual.owed or standing.at(HOPE) < -_CLEAR_GAIN:
            return math.inf
        hope = -standing.at(-HOPE) - _LEAST_GAIN
        if individual is self._population.leader:
            # Children that fail on a trap use up the promotions' share, so no turn may come.
            if any(self._is_trap(c) for c in self.rungs.full if c not in individual.costs):
                return math.inf
            # Its lead may be luck, and every other figure rests on it.
            hope = _CLEAR_GAIN * ADMISSION / max(len(individual.costs), 1)
        # Runs that are cut off far below the expected cost leave a standing as it was.
        has_solved = not all(cut_off for _, cut_off in individual.costs.values())
        return has_turn * hope / (1 if has_solved else 1 + len(individual.costs) ** 2)

    def _is_trap(self, case: int) -> bool:
        return self._lately[case] > _TRAP * self.rungs.expected[case]

    def _next_cases(self, individual: Individual, running: RunningJobs) -> list[int]:
        """Some of its next rung that are not yet under way."""
        problem, expected = self._problem, self.rungs.expected
        taken = running.cases.get(individual.id, set())
        offered = self.rungs.full + self.rungs.dear * (individual.id in self._population.survivors)
        cases = [case for case in offered if case not in individual.costs and case not in taken]
        # Dear cases make up most of a family's total, so they are drawn more often.
        cases.sort(key=lambda case: random.expovariate(math.sqrt(expected[case])))
        cases.sort(key=self._is_trap, reverse=True)
        del cases[max(max(_FIRST_PROMOTION, len(individual.costs)) - len(taken), 0) :]
        longest = _LONGEST_JOB * self._cases.per_second * problem.seconds / problem.workers
        while len(cases) > 1 and sum(expected[case] for case in cases) > longest:
            cases.pop()
        return cases

    def _job(self, record: Proposal, team: Team, cases: list[int], repeats: int) -> Job:
        entering = "extends" not in record and not record["owed"]
        (factor, deviations), strikes = (_ENTRY_LIMIT, 1) if entering else (_FULL_LIMIT, 2)
        if not self._races:
            (factor, deviations), strikes = _NO_RACE_LIMIT, len(cases) + 1
        share = _ENTRY_SHARE if entering and record["seed"] is None else 1

        def step(case: int) -> Record:
            luck = math.exp(deviations * self._cases.noise(case))
            cap = factor * luck * self.rungs.expected[case]
            if not entering:
                cap = max(cap, min(self._cases.stock[case], _MOST_STRETCH * cap))
            return self._cases.step(case, cap, share)

        cases.sort(key=self.rungs.expected.__getitem__)
        task = self._problem.trial(team, self._cases.objective, list(map(step, cases)), strikes)
        labels = [(self._cases.instances[case].number, 0) for case in cases]
        return Job(task, team, record, labels, {"cases": cases, "cached": repeats})
