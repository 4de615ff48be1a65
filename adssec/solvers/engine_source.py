"""Heuristics as C++ for the built-in engine."""

import json
from collections.abc import Mapping

from adssec.heuristics.cpp import c_expression
from adssec.heuristics.formula import Node
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.parameter import Value
from adssec.heuristics.primitives import HALVINGS
from adssec.solvers.rendering import render

# Ticks for one evaluation of an operator; the others take one.
_OPERATOR_TICKS = {"/": 2, "sqrt": 3, "log": 8}


def heuristic_header(heuristics: Mapping[str, Heuristic]) -> str:
    """`heuristic.hpp`, with one struct for each name."""
    structs = {name: _struct(heuristic) for name, heuristic in heuristics.items()}
    return render("heuristic.hpp.j2", heuristics=structs)


def _struct(heuristic: Heuristic) -> dict[str, object]:
    trees = {slot: heuristic.tree(slot) for slot in heuristic.formulas}
    scoring = trees["score"].terminals()
    anywhere = set().union(*(tree.terminals() for tree in trees.values()))
    return {
        "formulas": {
            slot: {"text": heuristic.formulas[slot], "code": c_expression(tree, _input)}
            for slot, tree in trees.items()
        },
        "options": {name: _literal(name, value) for name, value in heuristic.parameters.items()},
        # In the order of the fields of Needs and Costs.
        "needs": [
            bool(scoring & {"U", "E"}),
            "age" in scoring,
            bool(scoring & {"span", "hits"}),
            bool(anywhere & {"pos", "neg", "weight"}),
        ],
        "costs": [_ticks(trees[slot]) for slot in ("score", "restart", "keep", "phase")],
    }


def _input(terminal: str) -> str:
    return f"in.halved({terminal[1:]})" if terminal in HALVINGS else f"in.{terminal}"


def _literal(name: str, value: Value) -> str:
    return f"{name.capitalize()}::{value}" if isinstance(value, str) else json.dumps(value)


def _ticks(tree: Node) -> int:
    return sum(_OPERATOR_TICKS.get(str(node.symbol), 1) for node in tree.walk() if node.children)
