"""The records of a run's journal, one type for each kind. docs/run-folder.md explains the fields.

A field is optional if only some records have it, or if an earlier release did not write it.
"""

from collections.abc import Mapping
from typing import Any, Literal, NotRequired, Required, TypedDict

Table = dict[str, Any]


class _Stamped(TypedDict, total=False):
    # The writer adds it.
    t: float


class SessionStart(_Stamped):
    type: Literal["session"]
    started: str
    workers: int
    hosts: NotRequired[dict[str, int]]
    time: float
    evaluations: int
    versions: dict[str, str]
    compiler: str
    platform: str
    revisions: NotRequired[dict[str, str]]


class Instances(_Stamped):
    type: Literal["instances"]
    instances: list[Table]


class Measured(_Stamped):
    type: Literal["measurement"]
    stage: str
    instance: int
    entrants: list[str]
    runs: list[Table]
    worker: int
    busy: float
    limit: NotRequired[float]


class Training(_Stamped):
    type: Literal["training"]
    instances: list[int]
    set_aside: list[Table]


class Survey(_Stamped):
    type: Literal["survey"]
    files: int
    found: dict[str, int]
    roles: list[Table]
    spreads: dict[str, float]
    sample: dict[str, list[float]]


class TeamChanges(TypedDict):
    changes: Table
    partners: NotRequired[list[Table]]


class Proposal(TeamChanges):
    """What the search knows of an evaluation when it hands the job out."""

    id: int
    round: int
    parents: list[int]
    operator: str
    part: str
    # None is the stock solver.
    extends: NotRequired[int | None]
    edits: NotRequired[list[list[Any]]]
    seed: NotRequired[int | None]
    limit: NotRequired[float]
    # From the releases that had a ladder.
    rung: NotRequired[Literal["cheap", "full"]]
    owed: NotRequired[bool]


# The operator of an incumbent with a part taken out.
PRUNING = "prune"


def is_child(record: Mapping[str, object]) -> bool:
    """Whether it counts as an evaluation: more cases do not, and nor does a pruning."""
    return "extends" not in record and record.get("operator") != PRUNING


class Standing(TypedDict):
    """The best so far, with its cost as a share of the stock solver's."""

    id: int | None
    score: float
    # In a race: on how many cases that was measured, and whether the later children gained.
    cases: NotRequired[int]
    rising: NotRequired[bool]


class Fate(TypedDict, total=False):
    """What the search made of an evaluation's runs. Replay obeys it, whatever today's rules say."""

    scores: dict[str, float]
    survived: bool
    replaced: int | None
    removed: list[int]
    # Those that left the race.
    out: list[int]
    best: Standing
    restart: bool
    cached: int
    # From the releases whose children entered on cheap cases.
    agreement: Table


class Evaluation(Proposal, Fate, _Stamped, total=False):
    type: Required[Literal["evaluation"]]
    status: Required[str]
    runs: Required[list[Table]]
    worker: Required[int]
    busy: Required[float]
    compile_seconds: Required[float]
    message: str


class Cutoff(_Stamped):
    """From earlier releases."""

    type: Literal["cutoff"]
    entrants: list[str]
    seconds: float


class RoundPlayed(_Stamped):
    type: Literal["round"]
    round: int
    members: list[Table]
    unused: list[Table]
    test: list[Table]


class Result(_Stamped, total=False):
    type: Required[Literal["result"]]
    test: Required[Table]
    # Of `evolve`.
    winner: Table
    exported: Literal["winner", "stock"]
    finalists: list[Table]
    ablation: list[Table]
    # Of `portfolio`.
    members: list[Table]
    share: str | None
    pool: str | None


JournalRecord = (
    SessionStart
    | Instances
    | Measured
    | Training
    | Survey
    | Evaluation
    | Cutoff
    | RoundPlayed
    | Result
)


class RecordsByType(TypedDict):
    """All but the evaluations, which are too many to keep."""

    session: list[SessionStart]
    instances: list[Instances]
    measurement: list[Measured]
    training: list[Training]
    survey: list[Survey]
    cutoff: list[Cutoff]
    round: list[RoundPlayed]
    result: list[Result]
