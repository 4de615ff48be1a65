"""Conditions on parameters: when one has an effect, and which combinations are forbidden."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

Value = bool | int | float | str

RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


@dataclass(frozen=True)
class OneOf:
    name: str
    values: tuple[Value, ...]

    def holds(self, values: Mapping[str, Value]) -> bool:
        return values[self.name] in self.values


@dataclass(frozen=True)
class Compared:
    """A parameter against a number, or against the parameter that `other` names."""

    name: str
    relation: str
    other: float | str

    def holds(self, values: Mapping[str, Value]) -> bool:
        other = values[self.other] if isinstance(self.other, str) else self.other
        return RELATIONS[self.relation](values[self.name], other)


@dataclass(frozen=True)
class AllOf:
    parts: tuple["Condition", ...]

    def holds(self, values: Mapping[str, Value]) -> bool:
        return all(part.holds(values) for part in self.parts)


@dataclass(frozen=True)
class AnyOf:
    parts: tuple["Condition", ...]

    def holds(self, values: Mapping[str, Value]) -> bool:
        return any(part.holds(values) for part in self.parts)


Condition = OneOf | Compared | AllOf | AnyOf
