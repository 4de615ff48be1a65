"""How a solver parameter is declared and checked."""

import math
from dataclasses import dataclass
from typing import Literal

from adssec.errors import AdssecError, did_you_mean
from adssec.heuristics.conditions import Condition
from adssec.heuristics.conditions import Value as Value

# A range is at least this many strides wide, and a stride has at least this many values.
_STRIDES, _STOPS = 4, 12


def when(name: str, *values: Value) -> tuple[tuple[str, tuple[Value, ...]], ...]:
    """For `needs`: the named parameter has one of these values, or is on."""
    return ((name, values or (True,)),)


@dataclass(frozen=True)
class Parameter:
    """A switch, a choice or a number. The default's type says which."""

    name: str
    default: Value
    help: str
    low: float = 0
    high: float = 0
    choices: tuple[str, ...] = ()
    # The scale on which equal steps matter equally: x, log x, or log (1 - x).
    scale: Literal["linear", "log", "near-one"] = "linear"
    # It has an effect only while each named parameter has one of the listed values. The list
    # includes what those parameters need in turn.
    needs: tuple[tuple[str, tuple[Value, ...]], ...] = ()
    evolves: bool = True
    # The heuristic format that brought it in, and the value with which heuristics in an older
    # format were run, if that is not the default.
    since: int = 1
    legacy: Value | None = None
    # For an option of a user's solver: what it needs, where that is more than `needs` can say.
    condition: Condition | None = None
    # The range that the solver takes, if that is wider than the one that a search steps in.
    accepted: tuple[float, float] | None = None
    # Choices that only stored heuristics have.
    retired: tuple[str, ...] = ()
    # The decimal places of its values, if the solver's description settles them.
    decimals: int | None = None

    def checked(self, value: object) -> Value:
        if isinstance(self.default, bool):
            if isinstance(value, bool):
                return value
            raise AdssecError(f"{self.name} is {value!r}; it must be true or false")
        if isinstance(self.default, str):
            if type(value) in (str, int) and str(value) in (*self.choices, *self.retired):
                return str(value)
            hint = did_you_mean(str(value), self.choices)
            raise AdssecError(f"{self.name} is {value!r}; {hint}")
        whole = isinstance(self.default, int)
        low, high = self.accepted or (self.low, self.high)
        if (type(value) is int or (type(value) is float and not whole)) and low <= value <= high:
            return value if whole else float(value)
        kind = "a whole number" if whole else "a number"
        raise AdssecError(f"{self.name} is {value!r}; it must be {kind} from {low:g} to {high:g}")

    @property
    def stride(self) -> float:
        """A step that is worth trying: a difference, or the logarithm of a factor."""
        if self.scale == "linear":
            return (self.high - self.low) / _STRIDES
        is_bounded = self.scale == "log" and self.low > 0
        return min(math.log(self.high / self.low) / _STRIDES, 1) if is_bounded else 1

    def nearest(self, value: float) -> int | float:
        """In the range, and as short as it allows: more digits would only be harder to read."""
        if self.low == self.high:
            value = self.low
        elif self.decimals is not None:
            value = round(value, self.decimals)
        elif self.scale == "near-one":
            value = round(1 - float(f"{1 - value:.2g}"), 8)
        elif self.scale == "log":
            value = float(f"{value:.{2 + math.ceil(-math.log10(self.stride))}g}")
        else:
            value = round(value, max(2, math.ceil(math.log10(_STOPS / self.stride))))
        value = min(max(value, self.low), self.high)
        return round(value) if isinstance(self.default, int) else float(value)

    def is_active(self, values: dict[str, Value]) -> bool:
        if self.condition and not self.condition.holds(values):
            return False
        return all(values[name] in allowed for name, allowed in self.needs)
