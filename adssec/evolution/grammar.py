"""Random formulas, and the subtree operators of genetic programming."""

import random
from collections.abc import Callable
from dataclasses import dataclass

from deap import gp

from adssec.heuristics.formula import MAX_DEPTH, Node
from adssec.heuristics.primitives import ARITY, CONSTANTS, HALVINGS
from adssec.heuristics.trees import from_tree, to_tree


@dataclass(frozen=True)
class Grammar:
    operators: tuple[str, ...]
    terminals: tuple[str, ...]
    # The chance that a terminal is `s`, where the slot has it.
    previous_score_chance: float = 0.5

    def terminal(self) -> Node:
        """The constants are one option among the rest, and so are the halvings."""
        if "s" in self.terminals and random.random() < self.previous_score_chance:
            return Node("s")
        options: list[tuple[str | float, ...]] = [CONSTANTS]
        options += [(name,) for name in self.terminals if name != "s" and name not in HALVINGS]
        if HALVINGS[0] in self.terminals:
            options.append(HALVINGS)
        return Node(random.choice(random.choice(options)))

    def formula(self, depth: int) -> Node:
        """An operator whose operands are each a terminal with chance 1/2, at most this deep."""
        operator = random.choice(self.operators)
        operands = (self.branch(depth - 1) for _ in range(ARITY[operator]))
        return Node(operator, tuple(operands))

    def branch(self, depth: int) -> Node:
        return self.terminal() if depth == 0 or random.random() < 0.5 else self.formula(depth)


def fits(formula: Node, max_size: int) -> bool:
    return formula.size() <= max_size and formula.depth() <= MAX_DEPTH


def subtree_crossover(receiver: Node, donor: Node) -> Node:
    """One child: the receiver, with a random branch replaced by one of the donor's."""
    return from_tree(gp.cxOnePoint(to_tree(receiver), to_tree(donor))[0])


def subtree_mutation(formula: Node, grow: Callable[[], Node]) -> Node:
    """The formula with a random node replaced by what `grow` makes."""
    (mutant,) = gp.mutUniform(to_tree(formula), lambda **_: to_tree(grow()), pset=None)
    return from_tree(mutant)


def edit_subtree(
    formula: Node, edit: Callable[[Node], Node], where: Callable[[Node], bool]
) -> Node:
    """Edit one random subtree among those that `where` accepts, if there is any."""
    nodes = list(formula.walk())
    places = [place for place, node in enumerate(nodes) if where(node)]
    if not places:
        return formula
    place, tree = random.choice(places), to_tree(formula)
    tree[tree.searchSubtree(place)] = to_tree(edit(nodes[place]))
    return from_tree(tree)
