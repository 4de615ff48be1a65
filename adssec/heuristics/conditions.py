"""Conditions on parameters: when one has an effect, and which combinations are forbidden."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

Value = bool | int | float | str
# None is unknown, as is whatever follows from the value of an inactive parameter.
Evaluate = Callable[[Mapping[str, Value]], Value | None]


@dataclass(frozen=True)
class Condition:
    evaluate: Evaluate
    # The parameters that it depends on, also through their own conditions.
    names: frozenset[str]

    def holds(self, values: Mapping[str, Value]) -> bool:
        return self.evaluate(values) is True
