"""Small random steps in parameters and constants."""

import math
import random

from adssec.heuristics.parameter import Parameter, Value


def rounded(value: float) -> float:
    """Two significant digits: finer steps drown in noise, and only make a formula hard to read."""
    return float(f"{value:.2g}")


def _to_axis(parameter: Parameter, value: float) -> float:
    """An axis on which a step of 1 is worth trying."""
    if parameter.scale == "near-one":
        return -math.log(1 - value)
    if parameter.scale == "log":
        return math.log(max(value, 0.5) if parameter.low == 0 else value)
    return 4 * value / (parameter.high - parameter.low)


def _from_axis(parameter: Parameter, position: float) -> Value:
    if parameter.scale == "near-one":
        value = round(1 - rounded(math.exp(-position)), 8)
    elif parameter.scale == "log":
        value = rounded(math.exp(position))
    else:
        value = round(position * (parameter.high - parameter.low) / 4, 2)
    value = min(max(value, parameter.low), parameter.high)
    return round(value) if isinstance(parameter.default, int) else float(value)


def distance(parameter: Parameter, start: float, end: float) -> float:
    """In steps, with its sign."""
    return _to_axis(parameter, end) - _to_axis(parameter, start)


def stepped(parameter: Parameter, value: Value) -> Value:
    if isinstance(value, bool):
        return not value
    if isinstance(value, str):
        return random.choice([choice for choice in parameter.choices if choice != value])
    # Never a tiny step: its effect could not be measured.
    step = random.choice((-1, 1)) * (0.35 + random.expovariate(1.5))
    return _from_axis(parameter, _to_axis(parameter, value) + step)


def continued(parameter: Parameter, before: Value, after: Value) -> Value:
    """One more step in the direction from `before` to `after`."""
    if isinstance(before, bool | str) or isinstance(after, bool | str):
        return after
    start, end = _to_axis(parameter, before), _to_axis(parameter, after)
    return _from_axis(parameter, end + (end - start) * random.uniform(0.5, 1.2))


def stepped_constant(value: float) -> float:
    if value == 0:
        return random.choice((-1, -0.1, 0.1, 1))
    step = random.choice((-1, 1)) * (0.2 + random.expovariate(2))
    return rounded(min(max(value * math.exp(step), -1e100), 1e100))
