"""Finding what each part of the winner is worth, and removing those that are worth nothing."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import pstdev
from typing import NamedTuple

from adssec.evaluation.runs import cost_of, cost_or_estimate
from adssec.evidence import WORTHWHILE, weigh
from adssec.evolution.cases import cost_per_second
from adssec.evolution.problem import Finalist
from adssec.heuristics.formula import format_formula
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.parameter import Value
from adssec.heuristics.simplify import canonical, smaller_formulas
from adssec.runs.journal import Record
from adssec.runs.session import Measurement, Session
from adssec.solvers.interface import SOLVED

Edit = tuple[str, Value]

# A part is idle unless its gain is worthwhile. Any change reshuffles the solver's luck, so a gain
# up to this ratio must also be clear. All the removals together get the same tolerance, so that
# small losses cannot add up.
_MOST_LUCK = 1.04
# A run without a vital part is cut off at this multiple of the winner's.
_WORST = 4
_FEWEST_INSTANCES, _FEWEST_CHECKS = 4, 16
_SHRINKS_PER_ROUND = 10
_ROUNDS = 4
# The search has seen far more runs than pruning can make. A part that it values goes only if the
# cost without it is under this ratio even with a standard error added.
_SURELY = 1.06
# Starting a process takes this long, so no user gains from less.
_START_SECONDS = 0.002
# First the winner is tried with only so many of the parts that the search values most.
_CORES = (1, 2, 4, 8)
# An instance tells what the others cannot if the winner saves this many times as much there.
_TELLING, _MOST_TELLING = 2, 2
# A removal that costs this many times as much on those is not made, whatever the easy ones say.
_RUINOUS = 2


class _Ratio(NamedTuple):
    """The cost without a part, as a share of the winner's."""

    value: float
    is_idle: bool
    is_surely_idle: bool
    # Every group is against the removal, or it is ruinous.
    is_needed: bool


def _ratio(
    costs: Sequence[float], own: Sequence[float], groups: Sequence[str], telling: int
) -> _Ratio:
    """So many telling instances come first."""
    value = sum(costs) / sum(own)
    if sum(costs[:telling]) > _RUINOUS * sum(own[:telling]):
        return _Ratio(value, is_idle=False, is_surely_idle=False, is_needed=True)
    with_part = weigh(costs, [WORTHWHILE * cost for cost in own], groups)
    spread = pstdev(math.log(cost / usual) for cost, usual in zip(costs, own, strict=True))
    is_surely_idle = len(own) > 1 and value * math.exp(spread / math.sqrt(len(own) - 1)) <= _SURELY
    is_idle = value <= _MOST_LUCK and not with_part.is_clear_lead
    return _Ratio(value, is_idle, is_surely_idle, value > _MOST_LUCK and with_part.is_firm_lead)


def _nominal_rate(session: Session) -> float:
    """The cost of a second, or 0 if that is not fixed. A measured rate would differ by run."""
    rates = {"time": 1, "ticks": 1e9 * session.solver.can.engine_support}
    return rates.get(session.settings.objective[0], 0)


def telling_instances(
    own: Mapping[int, float], stock: Mapping[int, float], usual: Sequence[int]
) -> list[int]:
    """Those on which the winner saves far more than on the first few of the usual ones.

    A validation set may hold only easy files. No part pays there, so every part would look idle.
    """
    savings = {number: stock[number] - own[number] for number in own.keys() & stock.keys()}
    first = usual[:_FEWEST_INSTANCES]
    shown = max([0, *(savings.get(number, 0) for number in first)])
    # A saving may be luck, unless it halves the cost or is more than any of those could show.
    dearest = max(stock.get(number, math.inf) for number in first)
    telling = [
        n for n in sorted(savings) if savings[n] > max(_TELLING * shown, min(own[n], dearest))
    ]
    return sorted(telling, key=savings.__getitem__, reverse=True)[:_MOST_TELLING]


class Pruner:
    def __init__(
        self,
        session: Session,
        winner: Finalist,
        runs: dict[int, Record],
        stock_runs: Mapping[int, Record],
        deadline: float,
    ) -> None:
        """`runs` are the winner's, on the validation instances."""
        self.session = session
        self.winner = winner.team[0]
        self.beliefs = winner.worth
        self.telling = self._on_telling_instances(winner, runs, stock_runs)
        self.runs = self.telling | runs
        self.deadline = deadline

    def _on_telling_instances(
        self, winner: Finalist, runs: Mapping[int, Record], stock_runs: Mapping[int, Record]
    ) -> dict[int, Record]:
        session, objective = self.session, self.session.settings.objective[0]
        own = dict(winner.costs) | {n: cost_of(run, objective) for n, run in runs.items()}
        rate = cost_per_second([*stock_runs.values(), *runs.values()], objective)
        stock = {n: cost_or_estimate(run, objective, rate) for n, run in stock_runs.items()}
        numbers = telling_instances(own, stock, list(runs))
        wanted = [Measurement(number, session.entrant(self.winner)) for number in numbers]
        rows = zip(numbers, session.measure("ablation", wanted), strict=True)
        found = {number: row[self.winner.key] for number, row in rows if row}
        return {number: run for number, run in found.items() if run["outcome"] in SOLVED}

    def prune(self) -> tuple[Heuristic, list[Record]]:
        """The pruned winner, and the ablation of the parts that it keeps."""
        stock, current = self.session.space.stock.parts(), self._without_passengers()
        valued = {edit.part for edit, worth in self.beliefs.items() if worth > _MOST_LUCK}
        reverts = [(part, stock[part]) for part in current.changes_from(self.session.space.stock)]
        sample = self._sample(len(reverts) + _SHRINKS_PER_ROUND)
        checks = list(self.runs)[: max(2 * len(sample), _FEWEST_CHECKS)]
        worth: dict[str, float] = {}
        for round_number in range(_ROUNDS):
            edits = list(itertools.islice(self._shrinks(current), _SHRINKS_PER_ROUND))
            edits = list(dict.fromkeys([*edits, *reverts] if round_number == 0 else edits))
            costs = self._costs([self._edited(current, [edit]) for edit in edits], sample)
            known = {
                edit: cost for edit, cost in zip(edits, costs, strict=True) if cost is not None
            }
            worth = {edit[0]: known[edit].value for edit in reverts if edit in known} | worth
            idle = [
                e
                for e, r in known.items()
                if r.is_idle and (r.is_surely_idle or e[0] not in valued)
            ]
            idle.sort(key=known.__getitem__)
            if (pruned := self._without(current, idle, checks)) == current:
                break
            current = pruned
        kept = current.changes_from(self.session.space.stock)
        ablation = [{"part": p, "value": kept[p], "cost": c} for p, c in worth.items() if p in kept]
        return current, ablation

    def _without_passengers(self) -> Heuristic:
        """Children carry several edits, so a winner has parts that the search finds no use for."""
        edits = sorted(self.beliefs, key=self.beliefs.__getitem__)
        useless = sum(self.beliefs[edit] <= WORTHWHILE for edit in edits)
        stages = [self.winner]
        for edit in edits:
            stages.append(self._edited(stages[-1], list(edit.changes_to(stages[-1]).items())))
        lean, numbers = stages[useless], list(self.runs)[:_FEWEST_INSTANCES]
        if lean != self.winner:
            (cost,) = self._costs([lean], numbers, at_least=len(numbers))
            lean = self.winner if cost is None or cost.is_needed else lean
        for core in (stages[-1 - size] for size in _CORES if size < len(edits) - useless):
            (cost,) = self._costs([core], self._sample(len(_CORES)))
            if cost is not None and cost.is_surely_idle:
                return core
        return lean

    def _sample(self, candidates: int) -> list[int]:
        """As many instances as fit the time, or a fair share of an evaluation budget."""
        session = self.session
        seconds = sum(run["seconds"] for run in self.runs.values()) / len(self.runs)
        room = (self.deadline - session.now()) * session.pool.size / max(seconds, 1e-3)
        affordable = min(0.5 * room, 2 * session.evaluations) / candidates
        return list(self.runs)[: max(_FEWEST_INSTANCES, int(affordable))]

    def _shrinks(self, heuristic: Heuristic) -> Iterator[Edit]:
        for slot, text in heuristic.formulas.items():
            if text != self.session.space.stock.formulas[slot]:
                # A score that ignores the old score is no mere simplification.
                needed = heuristic.tree(slot).terminals() & {"s"}
                for smaller in smaller_formulas(heuristic.tree(slot)):
                    if needed <= smaller.terminals():
                        yield slot, format_formula(smaller)

    def _edited(self, heuristic: Heuristic, edits: Sequence[Edit]) -> Heuristic:
        """Of two edits to one part, the earlier counts. Edits that are forbidden are not made."""
        edited = canonical(heuristic.with_parts(dict(reversed(edits))), self.session.space)
        return edited if self.session.space.allows(edited) else heuristic

    def _without(self, heuristic: Heuristic, idle: Sequence[Edit], numbers: list[int]) -> Heuristic:
        """Parts that are idle alone may cover for each other, so on failure try half at a time."""
        if (candidate := self._edited(heuristic, idle)) == heuristic:
            return heuristic
        (cost,) = self._costs([candidate], numbers)
        if cost is not None and cost.is_idle:
            return candidate
        if cost is None or len(idle) == 1:
            return heuristic
        first, second = idle[: len(idle) // 2], idle[len(idle) // 2 :]
        shorter = self._without(heuristic, first, numbers)
        edited = shorter.changes_from(heuristic)
        return self._without(shorter, [edit for edit in second if edit[0] not in edited], numbers)

    def _costs(
        self, heuristics: Sequence[Heuristic], numbers: list[int], at_least: int = 0
    ) -> list[_Ratio | None]:
        """Each one's cost as a share of the winner's, or None if time ran out."""
        session, objective = self.session, self.session.settings.objective[0]
        start = _START_SECONDS * _nominal_rate(session)
        own = {n: max(start + cost_of(self.runs[n], objective), 1e-6) for n in numbers}
        wanted = [
            Measurement(
                n,
                session.entrant(heuristic),
                0.5 + 2 * _WORST * self.runs[n]["seconds"],
                # A limit on time needs slack, which dwarfs the runs of a fast winner.
                ticks=math.ceil(_WORST * own[n]) if objective == "ticks" else None,
            )
            for heuristic in heuristics
            for n in numbers
        ]
        rows = iter(session.measure("ablation", wanted, self.deadline, at_least, fills_gaps=False))

        def cost(number: int, run: Record) -> float:
            right = run["outcome"] == self.runs[number]["outcome"]
            return (
                min(max(start + cost_of(run, objective), 1e-6), _WORST * own[number])
                if right
                else _WORST * own[number]
            )

        costs: list[_Ratio | None] = []
        groups, telling = session.groups_of(numbers), len(self.telling)
        for heuristic in heuristics:
            found = [cost(n, row[heuristic.key]) for n in numbers if (row := next(rows))]
            complete = len(found) == len(numbers)
            costs.append(_ratio(found, list(own.values()), groups, telling) if complete else None)
        return costs
