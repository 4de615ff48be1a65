"""A run's journal, read once, so that all figures about a live run describe the same moment."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, cast

from adssec.errors import warn
from adssec.evidence import FEWEST_GROUPS
from adssec.heuristics.heuristic import Heuristic
from adssec.records import JournalRecord, Standing, is_child
from adssec.runs.folder import JOURNAL, StoredRun
from adssec.runs.journal import Record, is_being_written, read_journal
from adssec.runs.own_solver import read_record

RUN_FIELDS = ("outcome", "seconds", "decisions", "conflicts", "conflict_literals", "ticks")
_CASE_FIELDS = ("instance", "shuffle", "member")
SEARCH_RUN_FIELDS = (*_CASE_FIELDS, *RUN_FIELDS)
_SEARCH_STATE = ("cases", "costs", "prints", "edits")


def _compact(record: Record) -> Record:
    """Most of a journal is the search's runs, and as tuples they take a third of the memory."""
    if record["type"] == "evaluation":
        record["runs"] = [tuple(map(run.get, SEARCH_RUN_FIELDS)) for run in record["runs"]]
        for name in _SEARCH_STATE:
            record.pop(name, None)
    return record


def judges_whole_record(evaluation: Record) -> bool:
    """In the first release, an extension was scored on its own cases, and admitted nobody."""
    return "rung" in evaluation or "out" in evaluation


def _extended(individual: Record, extension: Record) -> Record:
    runs = individual["runs"] + extension["runs"]
    if judges_whole_record(extension):
        survived = individual["survived"] or extension["survived"]
        return individual | {"runs": runs, "scores": extension["scores"], "survived": survived}
    weight = len(extension["runs"]) / len(runs)
    scores = {
        name: score + weight * (extension["scores"][name] - score)
        for name, score in individual["scores"].items()
    }
    return individual | {"runs": runs, "scores": scores}


@dataclass(frozen=True, kw_only=True)
class History(StoredRun):
    journal: list[Record]
    live: bool

    @classmethod
    def read(cls, folder: Path) -> "History":
        stored = StoredRun.open(folder)
        if stored.has_lost_records():
            warn(f"{folder / JOURNAL} has lost records, so this is only a part of the run")
        live = is_being_written(folder / JOURNAL)
        journal = list(map(_compact, read_journal(folder / JOURNAL)))
        return cls(**vars(stored), journal=journal, live=live)

    def records(self) -> Iterator[JournalRecord]:
        return cast(Iterator[JournalRecord], iter(self.journal))

    def of_type(self, kind: str) -> list[Record]:
        return self._by_type[kind]

    @cached_property
    def _by_type(self) -> dict[str, list[Record]]:
        by_type = defaultdict(list)
        for record in self.journal:
            by_type[record["type"]].append(record)
        return by_type

    @cached_property
    def result(self) -> Record | None:
        """The last result, unless the search went on after it."""
        for record in reversed(self.journal):
            if record["type"] in ("result", "evaluation"):
                return record if record["type"] == "result" else None
        return None

    @cached_property
    def own(self) -> Record:
        """What the run keeps about a user's own solver."""
        return read_record(self.folder)

    @property
    def commands(self) -> list[str]:
        """The command line of each exported member that takes options."""
        return list(self.own.get("commands", ())) if self.result else []

    @property
    def test(self) -> Record | None:
        return self.result.get("test") if self.result else None

    @property
    def state(self) -> str:
        return "finished" if self.result else "running" if self.live else "stopped"

    @property
    def seconds(self) -> float:
        return float(self.journal[-1]["t"]) if self.journal else 0.0

    @cached_property
    def instances(self) -> list[Record]:
        """Each with the `path` at which it is now."""
        listed = [r["instances"] for r in self.of_type("instances")] or [[]]
        return [instance | {"path": self.locate(instance)} for instance in listed[-1]]

    @cached_property
    def individuals(self) -> dict[int, Record]:
        """By id, in order of arrival, with scores that take in the cases of its extensions."""
        individuals: dict[int, Record] = {}
        for record in self.of_type("evaluation"):
            if "extends" not in record:
                individuals[record["id"]] = record
            elif (number := record["extends"]) in individuals and record["runs"]:
                individuals[number] = _extended(individuals[number], record)
        return individuals

    @cached_property
    def children(self) -> list[Record]:
        """The individuals that count as evaluations."""
        return [each for each in self.individuals.values() if is_child(each)]

    @property
    def standing(self) -> Standing | None:
        """Of the search's leader, when it ended or now."""
        evaluations = self.of_type("evaluation")
        return evaluations[-1]["best"] if evaluations else None

    @cached_property
    def objectives(self) -> list[str]:
        scored = (r["scores"] for r in self.of_type("evaluation") if r.get("scores"))
        return list(next(scored, ()))

    @cached_property
    def best(self) -> Heuristic:
        return self.best_heuristic()

    @cached_property
    def winner(self) -> Record:
        """The `id` and `changes` of the run's winner, exported or not, or of its best so far."""
        if self.result and "winner" in self.result:
            return dict(self.result["winner"])
        return self.leader

    @property
    def leader(self) -> Record:
        number = self.standing["id"] if self.standing else None
        known = self.individuals.get(number) if number is not None else None
        return {"id": number, "changes": known["changes"] if known else {}}

    @property
    def members(self) -> list[Record]:
        """A portfolio's members, so far."""
        if self.result and "members" in self.result:
            return list(self.result["members"])
        return [member for record in self.rounds for member in record["members"]]

    @property
    def rounds(self) -> list[Record]:
        """A round that was reopened has several records, and the last counts."""
        return list({record["round"]: record for record in self.of_type("round")}.values())

    @property
    def growth(self) -> list[tuple[Record, Record]]:
        """Each member that a round added, and the test after it."""
        # The first release stored an interval however few the groups were.
        groups = {each["group"] for each in self.instances if each["set"] == "test"}
        unfounded = {"interval": None} if len(groups) < FEWEST_GROUPS else {}
        return [
            (member, step | unfounded)
            for record in self.rounds
            for member, step in zip(record["members"], record["test"] or (), strict=False)
        ]

    @property
    def flat_settings(self) -> dict[str, Any]:
        return dict(_flatten(self.settings))


def _flatten(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if isinstance(value, dict) and value:
            yield from _flatten(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value
