"""What a search is given, and what it must offer the loop."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from adssec.evolution.edits import Edit
from adssec.heuristics.heuristic import Heuristic, Space
from adssec.heuristics.parameter import Value
from adssec.records import Evaluation, Fate, Proposal, Survey, TeamChanges

Record = dict[str, Any]
# Heuristics that run side by side. Outside of portfolios a team has one.
Team = tuple[Heuristic, ...]


@dataclass(frozen=True)
class TrainingInstance:
    # Its place in the run's list of instances.
    number: int
    path: str
    # The stock solver's run on it.
    baseline: Record
    # What the rest of a portfolio costs on it.
    ceiling: float | None = None
    # It was cut off at first, and stands for the others that were.
    retried: bool = False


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
    cutoff: float = math.inf
    seconds: float = math.inf
    workers: int = 1

    def step(self, instance: TrainingInstance, shuffle: int, cap: float) -> Record:
        """One step of a trial: see `adssec.evaluation.trial`."""
        case = {
            "path": instance.path,
            "shuffle": shuffle,
            "accept_truncated": self.accept_truncated,
            "answer": instance.baseline["outcome"],
        }
        return {"case": case, "cap": cap, "seconds": 2 + 30 * instance.baseline["seconds"]}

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

    def describe(self, team: Team) -> TeamChanges:
        """The team as the journal holds it."""
        first, *rest = (member.changes_from(self.space.stock) for member in team)
        return {"changes": first, "partners": rest} if rest else {"changes": first}

    def proposal(
        self, number: int, team: Team, parents: list[int], operator: str, part: str = ""
    ) -> Proposal:
        described = self.describe(team)
        record: Proposal = {
            "id": number,
            "round": self.place.round,
            "changes": described["changes"],
            "parents": parents,
            "operator": operator,
            "part": part,
        }
        if "partners" in described:
            record["partners"] = described["partners"]
        return record

    def team_of(self, record: TeamChanges) -> Team:
        changes = [record["changes"], *record.get("partners", ())]
        return tuple(self.space.stock.with_parts(parts) for parts in changes)


@dataclass(frozen=True)
class Job:
    """A trial on its way to a worker, with what the search needs when it returns."""

    task: Record
    team: Team
    record: Proposal
    # The instance and shuffle of each step.
    cases: Sequence[tuple[int, int]]
    notes: Record = field(default_factory=dict)


class RunningJobs:
    """The jobs with the workers. Counted as they come and go, since there may be thousands."""

    def __init__(self) -> None:
        self._by_ticket: dict[int, Job] = {}
        self.teams: Counter[Team] = Counter()
        # By the id of the individual: the cases of its promotions.
        self.cases: dict[int | None, set[int]] = {}
        # By place in the list of seeds.
        self.seeds: Counter[int] = Counter()
        self.without_parents = 0

    def __len__(self) -> int:
        return len(self._by_ticket)

    def add(self, ticket: int, job: Job) -> None:
        self._by_ticket[ticket] = job
        self._count(job, 1)

    def pop(self, ticket: int) -> Job:
        job = self._by_ticket.pop(ticket)
        self._count(job, -1)
        return job

    def _count(self, job: Job, change: int) -> None:
        _add(self.teams, job.team, change)
        if "extends" in job.record:
            # No two of an individual's jobs share a case.
            number = job.record["extends"]
            if cases := self.cases.pop(number, set()) ^ set(job.notes["cases"]):
                self.cases[number] = cases
        if job.record.get("seed") is not None:
            _add(self.seeds, job.record["seed"], change)
        self.without_parents += change * (not job.record["parents"])


def _add(counts: Counter[Any], key: object, change: int) -> None:
    counts[key] += change
    if not counts[key]:
        del counts[key]


@dataclass(frozen=True)
class Finalist:
    id: int | None
    team: Team
    score: float
    # What the search believes of its cost with one part put back, as a share of its own.
    worth: Mapping[Edit, float] = field(default_factory=dict)
    # By instance number, with a penalty where a run was cut off.
    costs: Mapping[int, float] = field(default_factory=dict)


class Search(Protocol):
    """Its state changes only in `apply`, so replaying a journal restores it exactly."""

    evaluations: int

    def propose(self, number: int, progress: float, running: RunningJobs) -> Job | None:
        """The next job, drawn with the global `random`; None if there is nothing new to try."""

    def judge(self, job: Job, result: Record) -> Fate: ...

    def apply(self, record: Evaluation) -> None: ...

    def best(self) -> Finalist: ...

    def stock_seconds(self) -> list[float]:
        """What it expects of the stock solver on each of its instances."""

    def finalists(self) -> list[Finalist]:
        """The candidates for validation, the best first."""
