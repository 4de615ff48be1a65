"""Rewriting formulas and heuristics into one spelling, so that none is paid for twice."""

import math
import operator
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, reduce

from adssec.heuristics.formula import Node, format_formula, parse_formula
from adssec.heuristics.heuristic import Heuristic, Space
from adssec.heuristics.primitives import SLOTS

_ZERO, _ONE = Node(0.0), Node(1.0)
_FOLDS: dict[object, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: a / b if b else 1.0,
    "min": min,
    "max": max,
    "sqrt": lambda a: math.sqrt(abs(a)),
}


def simplify(node: Node) -> Node:
    """An equal formula, wherever the parts of this one are finite.

    Nothing is regrouped, since that would change how the result rounds.
    """
    if not node.children:
        return node
    symbol, children = node.symbol, tuple(map(simplify, node.children))
    first, last = children[0], children[-1]
    if symbol in _FOLDS and all(isinstance(child.symbol, float) for child in children):
        value = _FOLDS[symbol](*(child.symbol for child in children))
        if math.isfinite(value):
            return Node(value + 0.0)
    if symbol == "if" and isinstance(first.symbol, float):
        return children[1] if first.symbol > 0 else last
    if symbol in ("if", "min", "max") and children[-2] == last:
        return last
    if (symbol in ("+", "-") and last == _ZERO) or (symbol in ("*", "/") and last == _ONE):
        return first
    if (symbol, first) in (("+", _ZERO), ("*", _ONE)):
        return last
    if (symbol == "*" and _ZERO in children) or (symbol == "-" and first == last):
        return _ZERO
    if symbol == "/" and last in (first, _ZERO):
        return _ONE
    if symbol in ("+", "*"):
        children = tuple(sorted(children, key=_reading_order))
    return Node(symbol, children)


def _reading_order(node: Node) -> tuple[bool, bool, str]:
    """Parts with the old score first and constants last, as people write them."""
    return "s" not in node.terminals(), isinstance(node.symbol, float), format_formula(node)


def tidied(node: Node) -> Node:
    """Simplified further, by dropping repeats and gathering constants. The result may round
    otherwise, and differ where a divisor is 0, so this is for formulas that have not run yet."""
    if not node.children:
        return node
    node = simplify(Node(node.symbol, operands := tuple(map(tidied, node.children))))
    if isinstance(node.symbol, float) and node not in operands:
        return _short(node.symbol)
    if node.symbol in ("min", "max"):
        # With the constants first, they fold into one.
        distinct = sorted(set(_operands(node, node.symbol)), key=_reading_order, reverse=True)
        shorter = simplify(reduce(lambda a, b: Node(node.symbol, (b, a)), distinct))
        return shorter if shorter.size() < node.size() else node
    if node.symbol not in ("*", "/"):
        return node
    powers, constant = Counter[Node](), 1.0
    for factor, power in _factors(node, 1):
        if isinstance(factor.symbol, float) and factor.symbol:
            constant = constant * factor.symbol if power > 0 else constant / factor.symbol
        else:
            powers[factor] += power

    def product(factors: Iterable[Node]) -> Node:
        return reduce(lambda a, b: Node("*", (a, b)), factors, _ONE)

    quotient = Node("/", (product(powers.elements()), product((-powers).elements())))
    # Judged before rounding, which alone would drop a factor such as 0.9995.
    is_shorter = simplify(Node("*", (quotient, Node(constant)))).size() < node.size()
    if is_shorter and math.isfinite(constant):
        return simplify(Node("*", (quotient, _short(constant))))
    return node


def _short(constant: float) -> Node:
    return Node(float(f"{constant:.3g}"))


def _operands(node: Node, symbol: object) -> list[Node]:
    if node.symbol != symbol:
        return [node]
    return [operand for child in node.children for operand in _operands(child, symbol)]


def _factors(node: Node, power: int) -> Iterator[tuple[Node, int]]:
    if node.symbol in ("*", "/"):
        yield from _factors(node.children[0], power)
        yield from _factors(node.children[1], power if node.symbol == "*" else -power)
    else:
        yield node, power


@lru_cache(maxsize=4096)
def _simplified_text(text: str, terminals: tuple[str, ...]) -> str:
    return format_formula(simplify(parse_formula(text, terminals)))


@lru_cache(maxsize=4096)
def _is_constant(text: str) -> bool:
    return not parse_formula(text, None).terminals()


def is_active(part: str, heuristic: Heuristic, space: Space) -> bool:
    """Whether this formula or parameter has an effect. A user's own slots always have."""
    if part in space.parameters:
        return space.parameters[part].is_active(heuristic.parameters)
    is_ours = part in SLOTS and space.terminals[part] == tuple(SLOTS[part].terminals)
    return not is_ours or SLOTS[part].is_active(heuristic.parameters)


def canonical(heuristic: Heuristic, space: Space) -> Heuristic:
    """With simplified formulas, and stock values for the parts that have no effect."""
    stock, values = space.stock, heuristic.parameters
    formulas = {
        slot: stock.formulas[slot]
        if text == stock.formulas[slot] or not is_active(slot, heuristic, space)
        else _simplified_text(text, space.terminals[slot])
        for slot, text in heuristic.formulas.items()
    }
    # Only the differences between variables matter.
    for slot in {"boost", "priority"} & formulas.keys() - space.meanings.keys():
        if _is_constant(heuristic.formulas[slot]):
            formulas[slot] = stock.formulas[slot]
    parameters = values.copy()
    for parameter in space.conditional_parameters:
        name = parameter.name
        if values[name] != stock.parameters[name] and not parameter.is_active(values):
            parameters[name] = stock.parameters[name]
    if "clause_decay" in parameters and "activity" not in formulas.get("keep", "activity"):
        parameters["clause_decay"] = stock.parameters["clause_decay"]
    return Heuristic(formulas, parameters)


def smaller_formulas(node: Node) -> Iterator[Node]:
    """Every formula made by putting one operand in its operator's place."""
    yield from node.children
    for place, child in enumerate(node.children):
        for smaller in smaller_formulas(child):
            yield Node(node.symbol, (*node.children[:place], smaller, *node.children[place + 1 :]))
