"""The operators: steps in parameters, and genetic programming on formulas."""

import random
from collections.abc import Callable, Collection, Mapping

from adssec.evolution.edits import Edit
from adssec.evolution.grammar import (
    Grammar,
    edit_subtree,
    fits,
    subtree_crossover,
    subtree_mutation,
)
from adssec.evolution.table import Contender
from adssec.evolution.tuning import stepped, stepped_constant
from adssec.heuristics.formula import Node, format_formula
from adssec.heuristics.heuristic import Heuristic, Space
from adssec.heuristics.leaps import SPECIALISTS, area_of
from adssec.heuristics.primitives import ARITY, HALVINGS, SUMS
from adssec.heuristics.simplify import is_active, tidied
from adssec.heuristics.terms import terms_of

# How often a slot is drawn, where it is not 1. These run at every step of their search.
_SLOT_WEIGHTS = {"score": 5.0, "flip": 5.0, "boost": 4.0, "keep": 2.0}
_OPERATOR_WEIGHTS = {"crossover": 4, "subtree": 2, "scale": 3, "point": 1, "constant": 2}
_VITAL = ({"s", *HALVINGS}, {"g", "i"})


def share_of_ticks(contender: Contender, part: str) -> float:
    """In the work that this part steers. Simplification shapes all that comes after it."""
    ticks, area = contender.ticks, area_of(part)
    # A specialist that is off has no ticks, and its switch must still be tried.
    if area == "simplifier" or part in SPECIALISTS or not ticks["ticks"]:
        return 1.0
    specialist = ticks["specialist_ticks"] / ticks["ticks"]
    simplifier = ticks["simplifier_ticks"] / ticks["ticks"]
    return specialist if area == "specialist" else 1 - specialist - simplifier


def share_of_slots(weights: Mapping[str, float]) -> float:
    """The share of the ticks that formulas steer, from the `slot_weights`."""
    return sum(weights.values()) / max(sum(_SLOT_WEIGHTS.get(slot, 1) for slot in weights), 1)


def draw_operator() -> str:
    return random.choices(list(_OPERATOR_WEIGHTS), list(_OPERATOR_WEIGHTS.values()))[0]


class Variation:
    def __init__(self, space: Space, evolve: str, max_size: int, pinned: Collection[str]) -> None:
        """`pinned` are the parts that must not change, and the terminals that must not appear."""
        self.space = space
        self.max_size = max_size
        slots = {"all": list(space.terminals), "score": ["score"]}.get(evolve, [])
        self.slots = [slot for slot in slots if slot in space.terminals and slot not in pinned]
        tunable = [p.name for p in space.parameters.values() if p.evolves and p.name not in pinned]
        self.parameters = tunable if evolve in ("all", "parameters") else []
        self.parts = [*self.slots, *self.parameters]
        terminals = {s: tuple(t for t in space.terminals[s] if t not in pinned) for s in self.slots}
        self._grammars = {slot: Grammar(tuple(ARITY), terminals[slot], 0.2) for slot in self.slots}

    def fits(self, heuristic: Heuristic, parts: Collection[str]) -> bool:
        return all(fits(heuristic.tree(s), self.max_size) for s in self.slots if s in parts)

    def steps(self, parent: Heuristic, weight: Callable[[str], float], count: int) -> list[Edit]:
        """In parameters that have an effect in the parent."""
        names = [name for name in self.parameters if is_active(name, parent, self.space)]
        drawn = random.choices(names, [weight(n) + 1e-9 for n in names], k=count) if names else []
        values = {n: stepped(self.space.parameters[n], parent.parameters[n]) for n in drawn}
        return [Edit.setting("step", {name: value}) for name, value in values.items()]

    def slot_weights(self, parent: Heuristic, weight: Callable[[str], float]) -> dict[str, float]:
        active = [slot for slot in self.slots if is_active(slot, parent, self.space)]
        return {slot: weight(slot) * _SLOT_WEIGHTS.get(slot, 1) + 1e-9 for slot in active}

    def bred(self, name: str, slot: str, formula: Node, mate: Node, present: str) -> list[Edit]:
        """The edits that put a child of these formulas in the place of the `present` one.

        A sum gets the child's new terms beside its own, so that they can be tried with any others.
        """
        grammar = self._grammars[slot]
        operators: dict[str, Callable[[], Node]] = {
            "crossover": lambda: subtree_crossover(formula, mate),
            "subtree": lambda: subtree_mutation(formula, lambda: grammar.branch(2)),
            "scale": lambda: edit_subtree(formula, lambda n: _scaled(n, grammar), _is_increment),
            "point": lambda: edit_subtree(formula, lambda n: _alike(n, grammar), _is_increment),
            "constant": lambda: edit_subtree(formula, _nudged, lambda n: type(n.symbol) is float),
        }
        child = tidied(operators[name]())
        # A constant is not worth a run, nor a score that forgets the old one or stops favouring
        # recent conflicts.
        kept = (child.terminals() & names for names in _VITAL if formula.terminals() & names)
        reads_enough = child.terminals() and all(kept)
        if child == formula or not reads_enough or not fits(child, self.max_size):
            return []
        if slot not in SUMS:
            return [Edit.setting(name, {slot: format_formula(child)})]
        old, new = terms_of(format_formula(formula)), terms_of(format_formula(child))
        added = [t for t in new if t.signal.terminals() and t not in (*old, *terms_of(present))]
        signals = {term.signal for term in new}
        gone = [t._replace(weight=0.0) for t in old if t.signal not in signals and added]
        return [Edit.weighting(name, slot, term) for term in (*added, *gone)]


def _scaled(node: Node, grammar: Grammar) -> Node:
    """The node weighted by one more piece of information: a gentle way for formulas to grow."""
    # Scores and the increment range over a hundred orders of magnitude.
    modest = tuple(name for name in grammar.terminals if name not in ("s", "g", "f", *HALVINGS))
    factor = Grammar((), modest, 0).terminal()
    constant = Node(random.choice((1.0, 2.0, 5.0, 10.0)))
    if node == Node(0.0):
        return Node(random.choice("+-"), (node, factor))
    if isinstance(factor.symbol, str):
        offset = Node("+", (factor, constant))
        softened = [Node("sqrt", (offset,)), Node("log", (offset,))]
        factor = random.choice([factor, factor, offset, *softened])
    return Node(random.choice("**//" if "s" in grammar.terminals else "**//+-"), (node, factor))


def _alike(node: Node, grammar: Grammar) -> Node:
    if not node.children:
        return grammar.terminal()
    operators = [other for other, arity in ARITY.items() if arity == len(node.children)]
    return Node(random.choice(operators), node.children)


def _is_increment(node: Node) -> bool:
    return "s" not in node.terminals()


def _nudged(node: Node) -> Node:
    return Node(stepped_constant(float(node.symbol)))
