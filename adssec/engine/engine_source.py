"""Heuristics as C++ for the built-in engine."""

import json
from collections.abc import Mapping

from adssec.heuristics.cpp import c_expression
from adssec.heuristics.engine_parameters import ENGINE_PARAMETERS, LATER_PARAMETERS
from adssec.heuristics.formula import Node
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.named import modern_of
from adssec.heuristics.parameter import Parameter, Value
from adssec.heuristics.primitives import HALVINGS, LATER_FORMULAS, SLOTS
from adssec.heuristics.traits import TRAITS
from adssec.solvers.rendering import render

# Ticks for one evaluation of an operator; the others take one.
_OPERATOR_TICKS = {"/": 2, "sqrt": 3, "log": 8}


def heuristic_header(heuristics: Mapping[str, Heuristic]) -> str:
    """`heuristic.hpp`, with one struct for each name. A lone solver's is `Evolved`."""
    if "Evolved" in heuristics and heuristics["Evolved"].parameters.get("give_way"):
        version = int((LATER_PARAMETERS | heuristics["Evolved"].parameters)["stock_format"])
        heuristics = {**heuristics, "Stock": modern_of(version)}
    structs = {name: _struct(heuristic) for name, heuristic in heuristics.items()}
    return render("heuristic.hpp.j2", heuristics=structs)


def options_header() -> str:
    """`formula/options.hpp`, which is kept in the repository so that the C++ builds as it is."""
    return render("formula/options.hpp.j2", options=list(map(_declaration, ENGINE_PARAMETERS)))


def _declaration(parameter: Parameter) -> dict[str, object]:
    name, default = parameter.name, parameter.default
    types = {bool: "bool", int: "int", float: "double", str: _enum(name)}
    words = ("false", "true") if isinstance(default, bool) else parameter.choices
    tests = (" || ".join(f"{n} == {_literal(n, v)}" for v in each) for n, each in parameter.needs)
    idle = False if isinstance(default, bool) else next(iter(parameter.choices), default)
    return vars(parameter) | {
        "type": types[type(default)],
        "default": _literal(name, default),
        "idle": _literal(name, idle),
        "condition": " && ".join(f"({test})" for test in tests),
        "words": " ".join(words),
        "help": json.dumps(parameter.help),
    }


def needs_of(heuristic: Heuristic) -> set[str]:
    """The fields of the engine's `Needs` that it switches on."""
    needs = {
        SLOTS[slot].needs.get(name)
        for slot in heuristic.formulas
        for name in heuristic.tree(slot).terminals()
    }
    optional = ("boost", "priority", "protect")
    needs |= {slot for slot in optional if heuristic.formulas.get(slot, "0") != "0"}
    if "keep" in heuristic.formulas and heuristic.tree("keep").terminals() & TRAITS.keys():
        needs.add("clause_traits")
    # The engine keeps the variables that it spares beside their traits.
    return set(filter(None, needs)) | ({"shapes"} if "protect" in needs else set())


def _struct(heuristic: Heuristic) -> dict[str, object]:
    # One that an earlier release stored lacks the later parts.
    heuristic = Heuristic(
        LATER_FORMULAS | heuristic.formulas, LATER_PARAMETERS | heuristic.parameters
    )
    trees = {slot: heuristic.tree(slot) for slot in SLOTS}
    return {
        "formulas": {
            slot: {"text": heuristic.formulas[slot], "code": c_expression(tree, _input)}
            for slot, tree in trees.items()
        },
        "tables": {
            "Options": {
                name: _literal(name, value) for name, value in heuristic.parameters.items()
            },
            "Needs": dict.fromkeys(sorted(needs_of(heuristic)), "true"),
            "Costs": {slot: _ticks(tree) for slot, tree in trees.items()},
        },
    }


def _input(terminal: str) -> str:
    if terminal in TRAITS:
        return f"double(in.traits->{terminal})"
    return f"in.halved({terminal[1:]})" if terminal in HALVINGS else f"in.{terminal}"


def _enum(name: str) -> str:
    return name.title().replace("_", "")


def _literal(name: str, value: Value) -> str:
    return f"{_enum(name)}::{value}" if isinstance(value, str) else json.dumps(value)


def _ticks(tree: Node) -> int:
    return sum(_OPERATOR_TICKS.get(str(node.symbol), 1) for node in tree.walk() if node.children)
