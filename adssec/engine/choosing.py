"""A model that chooses between heuristics, and the programs that follow it."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Self

from adssec.engine import engine_build
from adssec.engine.engine_source import heuristic_header
from adssec.heuristics.engine_parameters import STOCK_FORMAT
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.named import TEMPLATES, engine_space, modern_of
from adssec.processes.scratch import scratch_file
from adssec.solvers.rendering import render

STOCK = "stock"
# A candidate's name, or a table of `feature`, `threshold`, `low` (up to the threshold) and `high`.
Tree = str | dict[str, Any]
# The least and the greatest value of some static features.
Box = dict[str, list[float]]


def choice(tree: Tree, features: Mapping[str, float]) -> str:
    while not isinstance(tree, str):
        tree = tree["low" if features[tree["feature"]] <= tree["threshold"] else "high"]
    return tree


def rules(tree: Tree, tests: tuple[str, ...] = ()) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each leaf's candidate, and the tests that lead to it."""
    if isinstance(tree, str):
        yield tree, tests
        return
    for side, sign in (("low", "<="), ("high", ">")):
        yield from rules(tree[side], (*tests, f"{tree['feature']} {sign} {tree['threshold']:.4g}"))


def restored_candidates(plain: Mapping[str, Any]) -> dict[str, Heuristic]:
    space = engine_space(TEMPLATES[0])
    return {_checked_name(name): space.restored(parts) for name, parts in plain.items()}


def stored_stock_format(plain: Mapping[str, Any]) -> int:
    stored = {"stock_format": plain["stock_format"]} if "stock_format" in plain else {}
    return int(engine_space(TEMPLATES[0]).restored(stored).parameters["stock_format"])


def _checked_name(name: str) -> str:
    if not (name.isascii() and name.isidentifier()) or name == STOCK:
        raise ValueError(f"{name!r} cannot be a name")
    return name


@dataclass(frozen=True)
class Model:
    """The default is the stock solver alone."""

    # All but the stock solver, which every model has.
    candidates: dict[str, Heuristic] = field(default_factory=dict)
    # Over the static features.
    first: Tree = STOCK
    # By the candidate in use: the one to go on with at a restart, over all features.
    switches: dict[str, Tree] = field(default_factory=dict)
    # By the first choice: the millions of ticks after which it gives way to the stock solver.
    patience: dict[str, float] = field(default_factory=dict)
    # If there are any, a formula outside them all goes to the stock solver.
    familiar: list[Box] = field(default_factory=list)
    # Its stock solver is the `modern` of this heuristic format.
    stock_format: int = STOCK_FORMAT

    @property
    def stock(self) -> Heuristic:
        return modern_of(self.stock_format)

    def first_choice(self, shape: Mapping[str, float]) -> str:
        inside = (all(a <= shape[n] <= b for n, (a, b) in box.items()) for box in self.familiar)
        return choice(self.first, shape) if not self.familiar or any(inside) else STOCK

    @property
    def places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate([STOCK, *self.candidates])}

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(json.dumps(self.to_plain()).encode()).hexdigest()[:20]

    def to_plain(self) -> dict[str, Any]:
        return {
            "candidates": {name: each.parts() for name, each in self.candidates.items()},
            "first": self.first,
            "switches": self.switches,
            "patience": self.patience,
            "familiar": self.familiar,
            "stock_format": self.stock_format,
        }

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> Self:
        """Everything is checked, since it will stand in C++."""
        candidates = restored_candidates(plain["candidates"])
        names = {name: name for name in (STOCK, *candidates)}

        def checked(tree: Tree) -> Tree:
            if isinstance(tree, str):
                return names[tree]
            test = {
                "feature": _checked_name(tree["feature"]),
                "threshold": float(tree["threshold"]),
            }
            return test | {side: checked(tree[side]) for side in ("low", "high")}

        return cls(
            candidates,
            checked(plain["first"]),
            {names[name]: checked(tree) for name, tree in plain["switches"].items()},
            {names[name]: float(ticks) for name, ticks in plain["patience"].items()},
            [
                {
                    _checked_name(name): [float(low), float(high)]
                    for name, (low, high) in box.items()
                }
                for box in plain["familiar"]
            ],
            stored_stock_format(plain),
        )

    def header(self) -> str:
        """`heuristic.hpp` for the programs in `solver_templates/continuous`."""
        heuristics = [self.stock, *self.candidates.values()]
        structs = heuristic_header({f"Candidate{n}": each for n, each in enumerate(heuristics)})
        return structs + render("continuous/model.hpp.j2", places=self.places, **self.to_plain())

    def plugin(self) -> Path:
        def create(target: Path) -> None:
            engine_build.build_plugin(self.header(), target, "continuous/plugin.cpp")

        return scratch_file(f"model-{self.key}.so", create)


@cache
def host() -> Path:
    return engine_build.loading_program("continuous/host.cpp", Model().header())
