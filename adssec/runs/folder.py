"""The files of a run folder, and reading them."""

import json
import shlex
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

from adssec.errors import AdssecError
from adssec.heuristics.engine_parameters import LATER_PARAMETERS
from adssec.heuristics.heuristic import READING, Heuristic
from adssec.heuristics.named import TEMPLATES
from adssec.heuristics.parameter import Value
from adssec.heuristics.primitives import LATER_FORMULAS
from adssec.loading import is_description
from adssec.outputs import write_whole
from adssec.records import JournalRecord
from adssec.runs.journal import Record, is_being_written, read_journal
from adssec.runs.settings import default_cutoff
from adssec.textfiles import check_format, read_text

FORMAT = 1
DESCRIPTION = "run.json"
JOURNAL = "journal.jsonl"
GENERATED = "instances"
SOLVER = "solver"
LIBRARY = "libipasir.so"
HEURISTIC = "heuristic.toml"
REPORT = "report.html"


def fresh_folder(label: str) -> Path:
    """A name under `runs/` that nothing has yet."""
    stem = f"{label}-{time.strftime('%Y%m%d-%H%M%S')}"
    names = (Path("runs", stem if n == 1 else f"{stem}-{n}") for n in range(1, 10_000))
    return next(name for name in names if not name.exists())


def _lacking(stock: Heuristic) -> dict[str, Value]:
    """The parameters that came after the run's release, with their techniques off."""
    return {name: off for name, off in LATER_PARAMETERS.items() if name not in stock.parameters}


@dataclass(frozen=True)
class StoredRun:
    folder: Path
    command: str
    sources: list[str]
    settings: dict[str, Any]
    stock: Heuristic
    # The heuristics to start from, as changes, and the hashes of the instances that shaped them.
    starts: list[Record] = field(default_factory=list)
    seen: list[str] = field(default_factory=list)
    # Earlier releases did not note this.
    cutoff_given: bool | None = None
    reading: int = READING

    @classmethod
    def open(cls, folder: Path) -> "StoredRun":
        path = folder / DESCRIPTION
        if not path.is_file():
            raise AdssecError(f"{folder} is not a run folder: it has no {DESCRIPTION}")
        try:
            stored = json.loads(read_text(path))
            check_format(path, stored["format"], FORMAT)
            del stored["format"]
            stock, solver = Heuristic.from_plain(stored["stock"]), stored["settings"].get("solver")
            if solver in TEMPLATES:
                stock = Heuristic(
                    stock.formulas | LATER_FORMULAS | stock.formulas,
                    stock.parameters | _lacking(stock),
                )
            elif (
                stored.setdefault("reading", 1) == 1 and stock.parameters and is_description(solver)
            ):
                stock = stock.as_first_read()
            return cls(folder, **stored | {"stock": stock})
        except (ValueError, KeyError, TypeError):
            raise AdssecError(f"{path} is damaged; restore it from a copy") from None

    def save(self) -> None:
        stored = {
            "format": FORMAT,
            "command": self.command,
            "sources": self.sources,
            "settings": self.settings,
            "stock": self.stock.to_plain(),
            "starts": self.starts,
            "seen": self.seen,
            "cutoff_given": self.cutoff_given,
            "reading": self.reading,
        }
        write_whole(self.folder / DESCRIPTION, json.dumps(stored, indent=2) + "\n")

    @property
    def app(self) -> list[str]:
        """The words of the program inside which it breeds, or none for a run on formulas."""
        return shlex.split(self.settings.get("app", ""))

    @property
    def product(self) -> Path:
        """Where the finished run has its solver."""
        return self.folder / (LIBRARY if self.app else SOLVER)

    @property
    def cutoff_follows_time(self) -> bool:
        time, cutoff = self.settings["time"], self.settings["cutoff"]
        was_default = cutoff == min(default_cutoff(time), 300)
        return was_default if self.cutoff_given is None else not self.cutoff_given

    def records(self) -> Iterator[JournalRecord]:
        return cast(Iterator[JournalRecord], read_journal(self.folder / JOURNAL))

    def has_lost_records(self) -> bool:
        """Whether the journal is empty, or ends before the result that the folder holds."""
        journal = self.folder / JOURNAL
        if is_being_written(journal):
            return False
        if not (journal.exists() and journal.stat().st_size):
            return True
        has_result = (self.folder / (HEURISTIC if self.command == "evolve" else SOLVER)).exists()
        return has_result and not any(record["type"] == "result" for record in self.records())

    def check_records(self) -> None:
        """Before its best is taken for the run's."""
        if self.has_lost_records():
            kept = self.folder / HEURISTIC
            raise AdssecError(
                f"{self.folder / JOURNAL} has lost records; restore it, "
                + f"name {kept} instead, " * kept.exists()
                + "or go on from what is left with 'adssec resume'"
            )

    def locate(self, instance: Record) -> str:
        """Where the instance is now: it may have moved along with the run folder."""
        beside = (self.folder.resolve() / instance["relative"]).resolve()
        inside = not instance["relative"].startswith("..")
        moved = beside.exists() and (inside or not Path(instance["path"]).exists())
        return str(beside) if moved else str(instance["path"])

    def shaping_hashes(self) -> list[str]:
        """The instances that shaped this run's heuristics, which cannot test their descendants."""
        listed = [e for r in self.records() if r["type"] == "instances" for e in r["instances"]]
        return sorted({*self.seen, *(each["hash"] for each in listed if each["set"] != "test")})

    def best_heuristic(self) -> Heuristic:
        """What the run exported if it has finished, and otherwise its best so far."""
        number, changes = None, dict[str, Value]()
        for record in self.records():
            if record["type"] == "evaluation":
                number, changes = record["best"]["id"], {}
            elif record["type"] == "result" and "winner" in record:
                number, exported = None, record["exported"] == "winner"
                changes = record["winner"]["changes"] if exported else {}
        if number is not None:
            evaluations = (r for r in self.records() if r["type"] == "evaluation")
            changes = next((r["changes"] for r in evaluations if r["id"] == number), {})
        return self.stock.with_parts(changes)
