"""A formula as an expression that is valid in both C and C++."""

from collections.abc import Callable

from adssec.heuristics.formula import Node

_INFIX = ("+", "-", "*")
_CALLS = {"/": "div", "min": "min", "max": "max", "if": "if", "log": "log", "sqrt": "sqrt"}


def c_expression(node: Node, terminal: Callable[[str], str] = str) -> str:
    """The text calls `adssec_div` and its kin, which `formula/arithmetic.h` defines.

    `terminal` maps a terminal's name to an expression of type double.
    """
    symbol, children = node
    if not isinstance(symbol, str):
        return f"({symbol!r})" if symbol < 0 else repr(symbol)
    if not children:
        return terminal(symbol)
    operands = [c_expression(child, terminal) for child in children]
    if symbol in _INFIX:
        return f"({operands[0]} {symbol} {operands[1]})"
    return f"adssec_{_CALLS[symbol]}({', '.join(operands)})"
