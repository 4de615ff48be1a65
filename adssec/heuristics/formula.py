"""Formula text to tree and back."""

import math
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from adssec.errors import AdssecError, did_you_mean
from adssec.heuristics.primitives import ARITY

MAX_NODES = 2000
MAX_DEPTH = 120

_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2}
_FUNCTIONS = [name for name in ARITY if name not in _PRECEDENCE]
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[A-Za-z_][A-Za-z0-9_]*|\S")


class Node(NamedTuple):
    """An operator with its operands, a terminal's name, or a constant."""

    symbol: str | float
    children: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        """Every node of the tree, in prefix order."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.children))

    def size(self) -> int:
        return sum(1 for _ in self.walk())

    def depth(self) -> int:
        """Edges on the longest path from the root."""
        depth, layer = 0, self.children
        while layer:
            depth, layer = depth + 1, tuple(child for node in layer for child in node.children)
        return depth

    def terminals(self) -> set[str]:
        return {n.symbol for n in self.walk() if isinstance(n.symbol, str) and not n.children}


def parse_formula(text: str, terminals: Collection[str] | None) -> Node:
    """Read infix text such as `(s + i) / 2`. It may name only the terminals, if any are given."""
    if terminals is None:
        terminals = {token for token in _TOKEN.findall(text) if token.isidentifier()}
    return _Parser(text, terminals).formula()


def format_formula(node: Node) -> str:
    """Text that parses back to the same tree: floating point has no associative law."""
    symbol, children = node
    if not isinstance(symbol, str):
        return repr(symbol).removesuffix(".0")
    if not children:
        return symbol
    if symbol not in _PRECEDENCE:
        return f"{symbol}({', '.join(map(format_formula, children))})"
    binding = _PRECEDENCE[symbol]
    return f"{_operand(children[0], binding)} {symbol} {_operand(children[1], binding + 1)}"


def _operand(node: Node, binding: int) -> str:
    text = format_formula(node)
    loose = isinstance(node.symbol, str) and _PRECEDENCE.get(node.symbol, 3) < binding
    return f"({text})" if loose else text


class _Parser:
    def __init__(self, text: str, terminals: Collection[str]) -> None:
        self.text = text
        self.terminals = terminals
        self.tokens: list[str] = ["", *reversed(_TOKEN.findall(text))]

    def formula(self) -> Node:
        node = self.operation(1, 0)
        if self.tokens[-1]:
            raise self.unexpected("an operator")
        if node.size() > MAX_NODES or node.depth() > MAX_DEPTH:
            raise self.too_large()
        return node

    def operation(self, binding: int, nesting: int) -> Node:
        node = self.operand(nesting)
        while _PRECEDENCE.get(self.tokens[-1], 0) >= binding:
            operator = self.tokens.pop()
            node = Node(operator, (node, self.operation(_PRECEDENCE[operator] + 1, nesting)))
        return node

    def operand(self, nesting: int) -> Node:
        if nesting > MAX_DEPTH + 1:
            raise self.too_large()
        if self.accept("-"):
            node = self.operand(nesting + 1)
            if isinstance(node.symbol, str):
                return Node("-", (Node(0.0), node))
            return Node(0.0 - node.symbol)
        if self.accept("("):
            node = self.operation(1, nesting + 1)
            self.expect(")")
            return node
        token = self.tokens[-1]
        if token in _FUNCTIONS:
            return self.call(nesting + 1)
        if token in self.terminals:
            return Node(self.tokens.pop())
        if re.match(r"\.?[0-9]", token):
            if not math.isfinite(value := float(self.tokens.pop())):
                raise self.error(f"the number {token[:20]} is too large")
            return Node(value)
        if token.isidentifier():
            hint = did_you_mean(token, [*self.terminals, *_FUNCTIONS])
            raise self.error(f"unknown name '{token[:20]}'; {hint}")
        raise self.unexpected("a name, a number or '('")

    def call(self, nesting: int) -> Node:
        name = self.tokens.pop()
        self.expect("(")
        operands = [self.operation(1, nesting)]
        while self.accept(","):
            operands.append(self.operation(1, nesting))
        self.expect(")")
        if len(operands) != ARITY[name]:
            raise self.error(f"{name} takes {ARITY[name]} argument(s), not {len(operands)}")
        return Node(name, tuple(operands))

    def accept(self, token: str) -> bool:
        if found := self.tokens[-1] == token:
            self.tokens.pop()
        return found

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.unexpected(f"'{token}'")

    def unexpected(self, wanted: str) -> AdssecError:
        found = repr(self.tokens[-1][:20]) if self.tokens[-1] else "the end"
        return self.error(f"expected {wanted}, found {found}")

    def too_large(self) -> AdssecError:
        return self.error(f"too large; the limits are {MAX_NODES} nodes and depth {MAX_DEPTH}")

    def error(self, cause: str) -> AdssecError:
        shown = self.text if len(self.text) <= 60 else self.text[:57] + "..."
        return AdssecError(f"formula {shown!r}: {cause}")
