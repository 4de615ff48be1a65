"""The parts of a condition on options, and what each computes. As in R, a value may be unknown."""

import math
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from adssec.heuristics.conditions import Condition, Evaluate, Value
from adssec.heuristics.parameter import Parameter

# The choice that leaves an option off the command line, where nobody has said what that means.
UNSET = "(default)"
NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"

RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
}
ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: a / b if b else a * math.inf,
    "^": math.pow,
    "%%": operator.mod,
    "%/%": operator.floordiv,
}
FUNCTIONS: dict[str, Callable[..., float]] = {
    "as.numeric": float,
    "as.integer": math.trunc,
    "abs": abs,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": lambda x: math.log(x) if x else -math.inf,
    "floor": math.floor,
    "ceiling": math.ceil,
    "ceil": math.ceil,
    "round": round,
    "min": min,
    "max": max,
}

Kind = Literal["truth", "number", "text"]


@dataclass(frozen=True)
class Term:
    evaluate: Evaluate
    kind: Kind
    # If the term is just this option.
    option: Parameter | None = None
    depth: int = 0


def number_in(value: Value) -> float | None:
    is_number = not isinstance(value, str) or re.fullmatch(rf"[-+]?{NUMBER}", value)
    return float(value) if is_number else None


def text_of(value: Value) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def is_same(first: Value, second: Value) -> bool:
    """A number equals each of its spellings. Two texts must be the same text."""
    if isinstance(first, str) == isinstance(second, str):
        return first == second
    return number_in(first) == number_in(second)


def _kind_of(value: Value) -> Kind:
    return "truth" if isinstance(value, bool) else "text" if isinstance(value, str) else "number"


def constant(value: Value) -> Term:
    return Term(lambda _: value, _kind_of(value))


def named(option: Parameter, condition: Condition | None) -> Term:
    def evaluate(values: Mapping[str, Value]) -> Value | None:
        value = values[option.name]
        return None if value == UNSET or (condition and not condition.holds(values)) else value

    return Term(evaluate, _kind_of(option.default), option)


def applied(function: Callable[..., Value | None], kind: Kind, *operands: Term) -> Term:
    def evaluate(values: Mapping[str, Value]) -> Value | None:
        arguments = [each.evaluate(values) for each in operands]
        return None if None in arguments else function(*arguments)

    return Term(evaluate, kind, depth=1 + max(each.depth for each in operands))


def computed(function: Callable[..., float], *operands: Term) -> Term:
    def compute(*arguments: Value) -> float | None:
        try:
            result = float(function(*map(float, arguments)))
        except (ValueError, ArithmeticError):
            return None
        return None if math.isnan(result) else result

    return applied(compute, "number", *operands)


def is_unknown(term: Term) -> Term:
    return Term(lambda values: term.evaluate(values) is None, "truth", depth=term.depth + 1)


def joined(decisive: bool, parts: Sequence[Term]) -> Term:
    """One true part decides an "or", and one false part an "and", though others be unknown."""

    def evaluate(values: Mapping[str, Value]) -> bool | None:
        result: bool | None = not decisive
        for part in parts:
            if (found := part.evaluate(values)) is decisive:
                return decisive
            if found is None:
                result = None
        return result

    return Term(evaluate, "truth", depth=1 + max(part.depth for part in parts))


def as_text(term: Term) -> Term:
    return applied(lambda v: v if isinstance(v, str) else f"{v:.15g}", "text", term)


def place_among(choices: Sequence[str], term: Term) -> Term:
    def place(value: Value) -> int | None:
        return next((n for n, choice in enumerate(choices) if is_same(choice, value)), None)

    return applied(place, "number", term)
