"""One round of portfolio construction: search beside the members so far, and add the best."""

import math
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace

from adssec.errors import AdssecError
from adssec.evaluation.runs import cost_of, penalised_seconds
from adssec.evidence import FEWEST_GROUPS
from adssec.evolution.cases import affordable_seconds
from adssec.evolution.problem import Finalist, Place, Search, TrainingInstance
from adssec.heuristics.heuristic import Heuristic
from adssec.portfolios.members import Member, shared_parts
from adssec.portfolios.selection import best_addition, penalised_costs
from adssec.records import RoundPlayed
from adssec.runs.findings import figures_of, speedup_text, suspects
from adssec.runs.journal import Record
from adssec.runs.session import Measurement, Session
from adssec.solvers.interface import SOLVED
from adssec.stages.baseline import build_solver, in_fair_order
from adssec.stages.searching import restored_search, run_search
from adssec.stages.testing import describe_test, time_on_test_set
from adssec.stages.timetable import start_of_test
from adssec.workers.pool import Plain

# Of a round: for timing the members so far, and for choosing among the candidates.
_CEILING_SHARE, _VALIDATION_SHARE = 0.1, 0.05


def entrants(session: Session, members: Sequence[Member], exported: bool) -> dict[str, Plain]:
    return {
        member.key: session.entrant(member.heuristic, exported)[member.key]
        if member.heuristic
        else {"command": list(member.command)}
        for member in members
    }


@dataclass(frozen=True)
class Round:
    session: Session
    number: int
    places: int
    # What earlier rounds added, and their finalists that were not taken.
    members: Sequence[Member]
    unused: Sequence[Heuristic]
    # Its stretch of the run's clock, and the run's total of evaluations at its end.
    window: tuple[float, float]
    evaluations: int

    @property
    def _length(self) -> float:
        return self.window[1] - self.window[0]

    def play(self, instances: Sequence[TrainingInstance]) -> RoundPlayed:
        session = self.session
        session.say(f"round {self.number + 1}: searching for {self.places} more member(s)")
        search = self._search(instances)

        def chosen_by() -> float:
            score = search.standing()["score"]
            return start_of_test(session, search.stock_seconds(), score, self.window, self.places)

        def deadline() -> float:
            return chosen_by() - (
                0 if math.isinf(session.end) else _VALIDATION_SHARE * self._length
            )

        earlier = session.evaluations - search.evaluations
        evaluations = max(self.evaluations - earlier, 1) if session.budget.evaluations else 0
        run_search(session, search, evaluations, self.window[0], deadline)
        added, unused = self._choose(search.finalists(), instances, chosen_by())
        if len(added) < self.places:
            session.say(f"{self.places - len(added)} place(s) stay empty: no candidate helps")
        stock = session.space.stock
        return {
            "type": "round",
            "round": self.number,
            "members": [member.to_record(stock) for member in added],
            "unused": [heuristic.changes_from(stock) for heuristic in unused],
            "test": self._test(added, self.window[1]),
        }

    def _search(self, instances: Sequence[TrainingInstance]) -> Search:
        first = next((member.heuristic for member in self.members if member.heuristic), None)
        shared = shared_parts(self.session.solver)
        fixed = {name: first.parameters[name] for name in shared} if first else {}
        place = Place(self.number, self.places, shared, fixed)
        return restored_search(self.session, self._with_ceilings(instances), self.unused, place)

    def _with_ceilings(self, instances: Sequence[TrainingInstance]) -> list[TrainingInstance]:
        """A new member gains only where it beats the quickest of the present ones."""
        session, objective = self.session, self.session.settings.objective[0]
        if not self.members:
            return list(instances)
        present = entrants(session, self.members, exported=False)
        limit = affordable_seconds(session.settings.cutoff, session.end * session.pool.size)
        wanted = [Measurement(each.number, present, limit) for each in instances]
        deadline = self.window[0] + _CEILING_SHARE * self._length
        rows = session.measure("ceiling", wanted, deadline, FEWEST_GROUPS)

        def ceiling(row: dict[str, Record]) -> float | None:
            solved = (run for run in row.values() if run["outcome"] in SOLVED)
            return min((cost_of(run, objective) for run in solved), default=None)

        return [replace(e, ceiling=ceiling(r)) for e, r in zip(instances, rows, strict=True) if r]

    def _choose(
        self, finalists: Sequence[Finalist], instances: Sequence[TrainingInstance], deadline: float
    ) -> tuple[list[Member], list[Heuristic]]:
        """The members to add, and the other finalists, the best first."""
        session, settings = self.session, self.session.settings
        stock = Member("stock", session.space.stock)
        candidates = {member.key: member for member in (*self.members, stock)}
        for finalist in finalists:
            for place, heuristic in enumerate(finalist.team):
                name = f"evolved-{finalist.id}" + f".{place + 1}" * (self.places > 1)
                candidates.setdefault(heuristic.key, Member(name, heuristic))
        for text in settings.outside:
            name, _, command = text.partition("=")
            outside = Member(name, command=tuple(shlex.split(command)))
            candidates.setdefault(outside.key, outside)

        numbers = session.numbers_in("validation") or [each.number for each in instances]
        everyone = entrants(session, list(candidates.values()), exported=False)
        wanted = [Measurement(number, everyone) for number in in_fair_order(session, numbers)]
        session.say(f"validating {len(candidates)} candidates on {len(wanted)} instances")
        measured = session.measure("validation", wanted, deadline, at_least=2)
        rows = [row for row in measured if row]
        groups = session.groups_of(
            each.instance for each in wanted if session.measured("validation", each)
        )
        costs = penalised_costs(rows, settings.objective[0], settings.cutoff)
        present = [member.key for member in self.members]
        for key in set().union(*(suspects(row, stock.key) for row in rows)):
            if key in present or key == stock.key:
                raise AdssecError(f"{candidates[key].name} gave a wrong answer; see the journal")
            session.say(f"WRONG ANSWER: {candidates[key].name} is disqualified")
            del costs[key]

        teams = [[heuristic.key for heuristic in finalist.team] for finalist in finalists]
        sound = [team for team in teams if set(team) <= set(costs)]
        chosen = best_addition(costs, groups, present, sound, self.places, len(rows) < len(wanted))
        rest = sorted(set(costs) - {*present, *chosen}, key=lambda key: (costs[key].sum(), key))
        unused = [spare for key in rest if (spare := candidates[key].heuristic)]
        return [candidates[key] for key in chosen], unused

    def _test(self, added: Sequence[Member], deadline: float) -> list[Record]:
        """After each new member: the quickest member's CPU time on each test instance."""
        if not added:
            return []
        session, members = self.session, [*self.members, *added]
        stock = session.space.stock
        build_solver(session, [stock, *(m.heuristic for m in added if m.heuristic)])
        exported = entrants(session, members, exported=True)
        # These figures choose nothing, so they take no time from the next round.
        rows, cutoff = time_on_test_set(session, exported, deadline, fewest_groups=1)
        steps = []
        for size in range(len(self.members) + 1, len(members) + 1):
            quickest = {
                number: min(
                    (row[member.key] for member in members[:size]),
                    key=lambda run: penalised_seconds(run, cutoff),
                )
                for number, row in rows.items()
            }
            usual = {number: row[stock.key] for number, row in rows.items()}
            test, _ = describe_test(session, usual, quickest, cutoff)
            text = speedup_text(figures_of(test, session.instances))
            session.say(f"member {size}, {members[size - 1].name}: {text}")
            steps.append({"size": size, "speedup": test["speedup"], "interval": test["interval"]})
        return steps
