"""What `learn` has measured: the instances, the candidates, and the story so far."""

import hashlib
import json
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from adssec.continuous.programs import engine_digest
from adssec.continuous.store import KNOWLEDGE, MODEL, Store, read_table, refusing_damage
from adssec.engine.choosing import STOCK, Model, restored_candidates, stored_stock_format
from adssec.errors import warn
from adssec.heuristics.engine_parameters import STOCK_FORMAT
from adssec.heuristics.heuristic import Heuristic
from adssec.solvers.interface import SOLVED

Run = dict[str, Any]

TICKS_PER_SECOND = 1e9
_LONGEST_STORY = 500


def is_solved(run: Run | None) -> bool:
    return run is not None and run["outcome"] in SOLVED


def penalised(run: Run) -> float:
    return float(max(run["ticks"], 1) * (1 if is_solved(run) else 2))


@dataclass
class Instance:
    # The digest of its record, which names its file.
    name: str
    bytes: int
    proof: bool
    # When it was last solved, in nanoseconds.
    arrived: int
    # None until it has been met. A held-out instance judges models, and shapes nothing.
    held_out: bool | None = None
    shape: dict[str, float] = field(default_factory=dict)
    answer: str | None = None
    # By candidate, or by `plan` for a run that is more than one candidate's.
    runs: dict[str, Run] = field(default_factory=dict)
    # By first candidate and checkpoint: the `progress` there, and the `costs` of each switch.
    detours: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)
    # The workers' seconds that have gone into searches for its family.
    searched: float = 0

    @property
    def best(self) -> float:
        """The least that it is known to cost."""
        solved = [run["ticks"] for run in self.runs.values() if is_solved(run)]
        return float(min(solved or [max(map(penalised, self.runs.values()), default=math.inf)]))

    def plan(self, model: Model) -> str:
        """Models that have the same plan for it make the same run."""
        first = model.first_choice(self.shape)
        alone, patience = self.runs.get(first), model.patience.get(first)
        in_time = not patience or (alone and is_solved(alone) and alone["ticks"] <= 1e6 * patience)
        if in_time and first not in model.switches:
            return first
        text = json.dumps([first, patience, first in model.switches and model.switches])
        return "plan " + hashlib.sha256(text.encode()).hexdigest()[:12]


def _instance(stored: dict[str, Any]) -> Instance:
    """Earlier releases counted the `failures` of searches that began anew each time."""
    return Instance(**{name: value for name, value in stored.items() if name != "failures"})


@dataclass
class Knowledge:
    instances: dict[str, Instance] = field(default_factory=dict)
    # All but the stock solver. No name is used twice.
    candidates: dict[str, Heuristic] = field(default_factory=dict)
    evolved: int = 0
    # For each batch of new instances: what they cost before they were learnt from.
    curve: list[dict[str, Any]] = field(default_factory=list)
    # For each model that was adopted: the evidence for it.
    models: list[dict[str, Any]] = field(default_factory=list)
    met: int = 0
    # That of the model in use, whose stock solver the runs are measured against.
    stock_format: int = STOCK_FORMAT
    # The latest searches, each with its `instances` and its `records`, as a run's journal has them.
    searches: list[dict[str, Any]] = field(default_factory=list)

    @classmethod
    def read(cls, store: Store, model: Model) -> Self:
        path, knowledge = store.folder / KNOWLEDGE, cls()
        if path.exists():
            with refusing_damage(path, "restore it, or let 'adssec learn' measure anew"):
                table = read_table(path)
                knowledge = cls(
                    {each["name"]: _instance(each) for each in table["instances"]},
                    restored_candidates(table["candidates"]),
                    *(table[key] for key in ("evolved", "curve", "models", "met")),
                )
                measured_by = table["engine"], stored_stock_format(table)
                if measured_by == (engine_digest(), model.stock_format):
                    knowledge.searches = list(table.get("searches", ()))
                else:
                    for instance in knowledge.instances.values():
                        instance.runs, instance.detours, instance.searched = {}, {}, 0
        knowledge._follow(store.folder / MODEL)
        knowledge.candidates |= model.candidates
        knowledge.stock_format = model.stock_format
        return knowledge

    def _follow(self, model: Path) -> None:
        """The story must end with the model in use, though one of the two files was lost."""
        if (exists := model.exists()) != bool(self.model_number):
            if not exists:
                warn(f"{model} is gone, so the stock solver answers until another is learnt")
            number = self.next_model_number if exists else 0
            self.models.append({"number": number, "met": self.met, "held_out": 0, "gain": 1})

    def write(self, store: Store) -> None:
        del self.curve[:-_LONGEST_STORY], self.models[:-_LONGEST_STORY]
        plain = {
            "engine": engine_digest(),
            "instances": [vars(each) for each in self.instances.values()],
            "candidates": {name: each.parts() for name, each in self.candidates.items()},
        }
        store.write(KNOWLEDGE, vars(self) | plain)

    @property
    def model_number(self) -> int:
        return int(self.models[-1]["number"]) if self.models else 0

    @property
    def next_model_number(self) -> int:
        return 1 + max((int(each["number"]) for each in self.models), default=0)

    @property
    def unmet(self) -> int:
        return sum(each.held_out is None for each in self.instances.values())

    @property
    def everyone(self) -> Model:
        """A model that can run each candidate."""
        return Model(self.candidates, stock_format=self.stock_format)

    def newest_first(self) -> list[Instance]:
        return sorted(self.instances.values(), key=lambda each: -each.arrived)

    def measured(self, held_out: bool, most: int | None = None) -> list[Instance]:
        """The newest instances of this side that the stock solver has met."""
        newest = self.newest_first()
        return [e for e in newest if e.held_out is held_out and STOCK in e.runs][:most]

    def add_candidate(self, heuristic: Heuristic) -> str:
        self.evolved += 1
        while (name := f"h{self.evolved}") in self.candidates:
            self.evolved += 1
        self.candidates[name] = heuristic
        return name

    def forget_all_but(self, candidates: set[str], model: Model) -> None:
        """Drops the other candidates, and the runs that no longer serve."""
        kept = {STOCK, *candidates, *model.candidates}
        self.candidates = {name: each for name, each in self.candidates.items() if name in kept}
        for each in self.instances.values():
            if each.shape:
                useful, first = {*kept, each.plan(model)}, model.first_choice(each.shape)
                each.runs = {name: run for name, run in each.runs.items() if name in useful}
                each.detours = {first: each.detours[first]} if first in each.detours else {}
                for detour in each.detours.get(first, {}).values():
                    detour["costs"] = {n: cost for n, cost in detour["costs"].items() if n in kept}
