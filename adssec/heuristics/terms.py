"""A formula as a sum of terms, each of them a signal with a weight."""

from functools import lru_cache, reduce
from typing import NamedTuple

from adssec.heuristics.formula import Node, format_formula, parse_formula

_ZERO, _ONE = Node(0.0), Node(1.0)


class Term(NamedTuple):
    signal: Node
    weight: float

    def tree(self) -> Node:
        """`if(test, 1, 0)` takes its weight inside, as people write it."""
        signal = self.signal
        if self.weight == 1:
            return signal
        if signal.symbol == "if" and signal.children[1:] == (_ONE, _ZERO):
            return Node("if", (signal.children[0], Node(self.weight), _ZERO))
        return Node("*", (signal, Node(self.weight)))

    def text(self) -> str:
        return format_formula(self.tree())


@lru_cache(maxsize=8192)
def terms_of(formula: str) -> tuple[Term, ...]:
    return tuple(_terms(parse_formula(formula, None), 1.0))


def _terms(node: Node, sign: float) -> list[Term]:
    symbol, children = node
    if symbol in ("+", "-"):
        return _terms(children[0], sign) + _terms(children[1], sign if symbol == "+" else -sign)
    if symbol == "*" and isinstance(weight := children[1].symbol, float):
        return [Term(children[0], sign * weight)]
    if symbol == "if" and children[2] == _ZERO and isinstance(weight := children[1].symbol, float):
        return [Term(Node("if", (children[0], _ONE, _ZERO)), sign * weight)]
    return [] if node == _ZERO else [Term(node, sign)]


@lru_cache(maxsize=8192)
def with_term(formula: str, term: Term) -> str:
    """The formula with this weight for the term's signal. A weight of 0 takes the signal out."""
    others = [each for each in terms_of(formula) if each.signal != term.signal]
    trees = [each.tree() for each in (*others, term) if each.weight]
    return format_formula(reduce(lambda a, b: Node("+", (a, b)), trees) if trees else _ZERO)
