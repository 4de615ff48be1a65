"""Formulas as DEAP trees, and back."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from deap import gp

from adssec.heuristics.formula import Node
from adssec.heuristics.primitives import ARITY


@cache
def _primitive(name: str) -> Any:
    # Untyped, because DEAP's typed crossover draws from a set that is ordered by address.
    return gp.Primitive(name, [object] * ARITY[name], object)


def to_tree(node: Node) -> Any:
    return gp.PrimitiveTree(
        _primitive(part.symbol) if part.children else gp.Terminal(part.symbol, False, object)
        for part in node.walk()
    )


def from_tree(tree: Any) -> Node:
    def read(items: Iterator[Any]) -> Node:
        item = next(items)
        if item.arity == 0:
            return Node(item.value)
        return Node(item.name, tuple(read(items) for _ in range(item.arity)))

    return read(iter(tree))
