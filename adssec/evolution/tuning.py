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
        value = math.log(max(value, 0.5) if parameter.low == 0 else value)
    return value / (parameter.stride or 1)


def _from_axis(parameter: Parameter, position: float) -> int | float:
    if parameter.scale == "near-one":
        return parameter.nearest(1 - math.exp(-position))
    position *= parameter.stride
    return parameter.nearest(math.exp(position) if parameter.scale == "log" else position)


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
    moved = _from_axis(parameter, _to_axis(parameter, value) + step)
    if moved == value and parameter.decimals is not None:
        # The next value is further away than the step went.
        return parameter.nearest(value + math.copysign(10**-parameter.decimals, step))
    return moved


def stepped_constant(value: float) -> float:
    if value == 0:
        return random.choice((-1, -0.1, 0.1, 1))
    step = random.choice((-1, 1)) * (0.2 + random.expovariate(2))
    return rounded(min(max(value * math.exp(step), -1e100), 1e100))
