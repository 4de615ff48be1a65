"""What a search is given, and what it must offer the loop."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from adssec.heuristics.heuristic import Heuristic, Space
from adssec.heuristics.parameter import Value
from adssec.records import Evaluation, Fate, Proposal, Standing, Survey, TeamChanges

Record = dict[str, Any]
# Heuristics that run side by side. Outside of portfolios a team has one.
Team = tuple[Heuristic, ...]


@dataclass(frozen=True)
class TrainingInstance:
    # Its place in the run's list of instances.
    number: int
    path: str
    group: str
    # The stock solver's run on it, or nothing if that is left to the search.
    baseline: Record
    # What the rest of a portfolio costs on it.
    ceiling: float | None = None


@dataclass(frozen=True)
class Place:
    """Where in a portfolio the search's result will stand. The defaults are a lone solver."""

    round: int = 0
    team_size: int = 1
    # Parts that all members have alike, and the values that earlier rounds have settled.
    shared: Sequence[str] = ()
    fixed: Mapping[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class Problem:
    solver: str
    space: Space
    counters: tuple[str, ...]
    # In an order in which any first few are a fair sample.
    instances: Sequence[TrainingInstance]
    objectives: Sequence[str]
    memory_mb: int | None = None
    accept_truncated: bool = False
    # Heuristics to try first.
    starts: Sequence[Heuristic] = ()
    place: Place = field(default_factory=Place)
    # What the probe found in the training files: see `adssec.evolution.roles`.
    survey: Survey | None = None
    # The CPU time of one run, the time of all the workers together, and their number.
    cutoff: float = 300
    seconds: float = math.inf
    workers: int = 1
    # Whether every run writes a proof.
    proofs: bool = False
    # The program that takes each instance, if they are no formulas.
    command: Sequence[str] = ()

    def step(self, path: str, answer: str | None, cap: float, seconds: float) -> Record:
        """One step of a trial: see `adssec.evaluation.trial`."""
        case = {"path": path, "accept_truncated": self.accept_truncated, "answer": answer}
        case["proof"] = self.proofs
        program = {"command": list(self.command)} if self.command else {}
        return {"case": case | program, "cap": cap, "seconds": seconds}

    def trial(self, team: Team, measure: str, steps: Sequence[Record], strikes: int) -> Record:
        return {
            "kind": "trial",
            "solver": self.solver,
            "members": [member.to_plain() for member in team],
            "measure": measure,
            "steps": steps,
            "strikes": strikes,
            "memory_mb": self.memory_mb,
        }

    def proposal(
        self, number: int, team: Team, parents: list[int], operator: str, part: str = ""
    ) -> Proposal:
        changes, *partners = (member.changes_from(self.space.stock) for member in team)
        record: Proposal = {
            "id": number,
            "round": self.place.round,
            "changes": changes,
            "parents": parents,
            "operator": operator,
            "part": part,
        }
        return record | {"partners": partners} if partners else record

    def team_of(self, record: TeamChanges) -> Team:
        changes = [record["changes"], *record.get("partners", ())]
        return tuple(self.space.stock.with_parts(parts) for parts in changes)


@dataclass(frozen=True)
class Job:
    """A trial on its way to a worker, with what the search needs when it returns."""

    task: Record
    team: Team
    record: Proposal
    # The instance and replicate of each step.
    cases: Sequence[tuple[int, int]]
    notes: Record = field(default_factory=dict)


class Clock(NamedTuple):
    # The share of the budget that is spent.
    progress: float = 0
    # The seconds until the search must end, and from its start to its end.
    left: float = math.inf
    length: float = math.inf
    # Whether the budget allows another child.
    breeding: bool = True

    @property
    def grace(self) -> float:
        """A run may be planned to end this long after the search. Twice as late, it is dropped."""
        return max(0.005 * self.length, 1.0)


class Finalist(NamedTuple):
    id: int | None
    team: Team
    # Its cost as a share of the stock solver's.
    score: float


class Search(Protocol):
    """Its state changes only in `apply`, so replaying a journal restores it exactly."""

    @property
    def evaluations(self) -> int:
        """How many children it has had."""

    def propose(self, number: int, clock: Clock, running: Sequence[Job]) -> Job | None:
        """The next job, drawn with the global `random`; None if there is nothing to do."""

    def judge(self, job: Job, result: Record) -> Fate: ...

    def apply(self, record: Evaluation) -> None: ...

    def standing(self) -> Standing:
        """Of the best so far."""

    def finalists(self) -> list[Finalist]:
        """The best so far, and then the runners-up."""

    def winner(self) -> tuple[Finalist, list[Record]]:
        """What the user should get if the search ends now, and what its parts are worth."""

    def stock_seconds(self) -> list[float]:
        """What the stock solver has needed on a fair sample of the instances."""
