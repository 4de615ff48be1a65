"""Random formulas and heuristics."""

import random

from hypothesis import settings
from hypothesis import strategies as st

from adssec.evolution.grammar import Grammar
from adssec.evolution.tuning import stepped
from adssec.heuristics.formula import Node, format_formula
from adssec.heuristics.named import TEMPLATES, engine_space
from adssec.heuristics.primitives import ARITY

SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=150)


def formulas(terminals, constants):
    def operation(operands):
        return st.sampled_from(list(ARITY)).flatmap(
            lambda name: st.tuples(*[operands] * ARITY[name]).map(lambda ops: Node(name, ops))
        )

    leaves = (st.sampled_from(terminals) | constants).map(Node)
    return st.recursive(leaves, operation, max_leaves=12)


def random_heuristic(seed):
    """Any template, with about half its formulas and a third of its parameters drawn anew."""
    random.seed(seed)
    space = engine_space(random.choice(TEMPLATES))
    parts = {
        slot: format_formula(Grammar(tuple(ARITY), terminals).formula(3))
        for slot, terminals in space.terminals.items()
        if random.random() < 0.5
    }
    for name, parameter in space.parameters.items():
        if random.random() < 0.3:
            parts[name] = stepped(parameter, space.stock.parameters[name])
    return space.checked(parts)
