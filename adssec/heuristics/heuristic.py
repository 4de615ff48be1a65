"""A heuristic, and the space of heuristics that one solver accepts."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from adssec.errors import AdssecError, did_you_mean
from adssec.heuristics.conditions import Condition
from adssec.heuristics.engine_parameters import LATER_PARAMETERS
from adssec.heuristics.formula import Node, format_formula, parse_formula
from adssec.heuristics.parameter import Parameter, Value
from adssec.heuristics.primitives import LATER_FORMULAS

# The version of the rules by which a description's options become a command line. Under the first,
# no default was passed. A heuristic that was measured then has this mark among its parameters, and
# keeps its command line. No option's name has a space.
READING, FIRST_READING = 2, "first reading"


@dataclass(frozen=True)
class Heuristic:
    """Formula text by slot, and parameter values by name. Both are complete."""

    formulas: dict[str, str]
    parameters: dict[str, Value]

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(frozenset(self.parts().items()))

    @cached_property
    def key(self) -> str:
        """A short digest that equal heuristics share, also across releases."""
        # Journals hold keys, so a new part must leave those of old heuristics as they are.
        formulas = {k: v for k, v in self.formulas.items() if LATER_FORMULAS.get(k) != v}
        known = {k: v for k, v in self.parameters.items() if LATER_PARAMETERS.get(k) != v}
        known.pop(FIRST_READING, None)
        text = json.dumps([formulas, known], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def tree(self, slot: str) -> Node:
        return _parse(self.formulas[slot])

    def changes_from(self, base: "Heuristic") -> dict[str, Value]:
        """The formulas and parameters that differ from `base`, by name."""
        changes: dict[str, Value] = {}
        for ours, theirs in ((self.formulas, base.formulas), (self.parameters, base.parameters)):
            if ours != theirs:
                changes |= {k: value for k, value in ours.items() if theirs.get(k) != value}
        return changes

    def summary(self, base: "Heuristic") -> str:
        """For a line of progress: whatever differs from `base`, formulas first."""
        changes = self.changes_from(base).items()
        texts = (f"{k}={str(v).lower() if isinstance(v, bool) else v}" for k, v in changes)
        return ", ".join(texts) or "the stock solver"

    def parts(self) -> dict[str, Value]:
        """Formulas and parameters in one table; no slot shares a name with a parameter."""
        return {**self.formulas, **self.parameters}

    def with_parts(self, parts: Mapping[str, Value]) -> "Heuristic":
        """A copy with trusted changes. `Space.checked` is for what users write."""
        formulas, parameters = self.formulas.copy(), self.parameters.copy()
        for name, value in parts.items():
            if name in parameters:
                parameters[name] = value
            elif name in formulas:
                formulas[name] = str(value)
        return Heuristic(formulas, parameters)

    def as_first_read(self) -> "Heuristic":
        return Heuristic(self.formulas, self.parameters | {FIRST_READING: True})

    def to_plain(self) -> dict[str, Any]:
        return {"formulas": self.formulas, "parameters": self.parameters}

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> "Heuristic":
        return cls(dict(plain["formulas"]), dict(plain["parameters"]))


@lru_cache(maxsize=4096)
def _parse(text: str) -> Node:
    """A heuristic's formulas were checked when it was made, and its slots may be a user's own."""
    return parse_formula(text, None)


@dataclass(frozen=True)
class Space:
    """The slots, terminals and parameters that a solver offers, and its stock heuristic."""

    terminals: dict[str, tuple[str, ...]]
    parameters: dict[str, Parameter]
    stock: Heuristic
    # By earlier heuristic format: the parts that the stock heuristic had otherwise in it.
    former: dict[int, dict[str, Value]] = field(default_factory=dict)
    # Large changes that are worth trying first, the most promising at the front.
    leaps: tuple[dict[str, Value], ...] = ()
    # Combinations of parameters that the solver must not be given, by their text.
    forbidden: dict[str, Condition] = field(default_factory=dict)
    # For the slots of a user's own: what each terminal stands for.
    meanings: dict[str, dict[str, str]] = field(default_factory=dict)

    @cached_property
    def conditional_parameters(self) -> list[Parameter]:
        return [each for each in self.parameters.values() if each.needs or each.condition]

    def allows(self, heuristic: Heuristic) -> bool:
        return not any(rule.holds(heuristic.parameters) for rule in self.forbidden.values())

    def checked(self, parts: Mapping[str, object]) -> Heuristic:
        """The stock heuristic with these formulas and parameters, each one checked."""
        changes: dict[str, Value] = {}
        for name, value in parts.items():
            if name in self.terminals:
                changes[name] = format_formula(parse_formula(str(value), self.terminals[name]))
            elif name in self.parameters:
                changes[name] = self.parameters[name].checked(value)
            elif name != FIRST_READING:
                hint = did_you_mean(name, [*self.terminals, *self.parameters])
                raise AdssecError(f"this solver has no formula or parameter '{name}'; {hint}")
        heuristic = self.stock.with_parts(changes)
        if FIRST_READING in parts:
            return heuristic.as_first_read()
        for text, rule in self.forbidden.items():
            if rule.holds(heuristic.parameters):
                raise AdssecError(f"this solver forbids {text}; change one of those options")
        return heuristic

    def restored(self, parts: Mapping[str, object], version: int = 1) -> Heuristic:
        """Like `checked`, for parts of this format or later: techniques they lack stay off."""
        return self.checked({**self.former.get(version, {}), **parts})
