"""The default search's operators."""

import random
from collections.abc import Callable, Collection, Sequence
from itertools import accumulate

from adssec.evolution.edits import Edit
from adssec.evolution.grammar import (
    Grammar,
    edit_subtree,
    fits,
    subtree_crossover,
    subtree_mutation,
)
from adssec.evolution.tuning import stepped, stepped_constant
from adssec.heuristics.formula import Node, format_formula
from adssec.heuristics.heuristic import Heuristic, Space
from adssec.heuristics.primitives import ARITY, HALVINGS, SUMS
from adssec.heuristics.simplify import is_active, smaller_formulas
from adssec.heuristics.terms import terms_of

# How often an operator and a part are drawn. The score is bumped at every step of every conflict,
# so it has the most room for gain. The slots that hold sums get most of their terms from leaps.
_SLOT_WEIGHTS = {"score": 5.0, "flip": 5.0, "keep": 1.5, "boost": 1.0, "protect": 0.1}
_USUAL_SLOT_WEIGHT = 0.6
_FORMULA_WEIGHTS = {
    "scale": 1.2,
    "subtree": 0.4,
    "point": 0.5,
    "constant": 0.5,
    "shrink": 0.2,
    "crossover": 0.5,
}
_MIX_WEIGHT, _REWEIGH_WEIGHT = 4.0, 1.5
# For a parameter that the solver's leaps name, and for one that only a gene brings to life.
_INFLUENTIAL_WEIGHT, _GENE_WEIGHT = 2.0, 10.0
_MOST_DRAWS = 20


class Variation:
    MATING = ("crossover", "mix")

    def __init__(
        self,
        space: Space,
        evolve: str,
        max_size: int,
        pinned: Collection[str],
        genes: Sequence[str],
    ) -> None:
        """`pinned` are the parts that must not change, and the terminals that must not appear."""
        self.space = space
        self.max_size = max_size
        slots = {"all": list(space.terminals), "score": ["score"]}.get(evolve, [])
        self.slots = [slot for slot in slots if slot in space.terminals and slot not in pinned]
        tunable = [p for p in space.parameters.values() if p.evolves and p.name not in pinned]
        self.parameters = tunable if evolve in ("all", "parameters") else []
        terminals = {s: tuple(t for t in space.terminals[s] if t not in pinned) for s in self.slots}
        self._grammars = {slot: Grammar(tuple(ARITY), terminals[slot], 0.2) for slot in self.slots}
        self._factors = {slot: Grammar((), _factors(terminals[slot]), 0) for slot in self.slots}
        weights = {
            (operator, slot): _SLOT_WEIGHTS.get(slot, _USUAL_SLOT_WEIGHT) * weight
            for slot in self.slots
            for operator, weight in _FORMULA_WEIGHTS.items()
        }
        weights |= {("reweigh", slot): _REWEIGH_WEIGHT for slot in self.slots if slot in SUMS}
        influential = {name for leap in space.leaps for name in leap}
        for each in self.parameters:
            weights["step", each.name] = _INFLUENTIAL_WEIGHT if each.name in influential else 1
            if any(name in genes for name, _ in each.needs):
                weights["step", each.name] = _GENE_WEIGHT
        weights["mix", ""] = _MIX_WEIGHT
        self._arms, self._totals = list(weights), list(accumulate(weights.values()))
        self._parts = [*self.slots, *(parameter.name for parameter in self.parameters)]

    def parts(self) -> list[str]:
        """The formulas and parameters that may change."""
        return self._parts

    def fits(self, heuristic: Heuristic, parts: Collection[str]) -> bool:
        return all(fits(heuristic.tree(s), self.max_size) for s in self.slots if s in parts)

    def steps(self, parent: Heuristic, count: int) -> list[Edit]:
        """Each in another of the parameters that have an effect in the parent."""
        active = [p.name for p in self.parameters if is_active(p.name, parent, self.space)]
        return [self._step(parent, n) for n in random.sample(active, min(count, len(active)))]

    def _step(self, parent: Heuristic, name: str) -> Edit:
        value = stepped(self.space.parameters[name], parent.parameters[name])
        return Edit.setting("step", {name: value})

    def draw(self, parent: Heuristic, mate: Heuristic) -> Edit:
        """A random edit to a part that has an effect in the parent. It may change nothing."""
        for _ in range(_MOST_DRAWS):
            operator, part = random.choices(self._arms, cum_weights=self._totals)[0]
            if not part or is_active(part, parent, self.space):
                break
        if operator == "step":
            return self._step(parent, part)
        if operator == "mix":
            offered = mate.changes_from(parent)
            taken = [name for name in self._parts if name in offered and random.random() < 0.4]
            return Edit.setting(operator, {name: offered[name] for name in taken})
        if operator == "reweigh":
            if not (terms := [t for t in terms_of(parent.formulas[part]) if t.weight != 1]):
                return Edit.setting(operator, {})
            term = random.choice(terms)
            weight = stepped_constant(stepped_constant(term.weight))
            return Edit.weighting(operator, part, term._replace(weight=weight))
        formula = self._formula_operator(operator, part, mate)(parent.tree(part))
        small = fits(formula, self.max_size)
        return Edit.setting(operator, {part: format_formula(formula)} if small else {})

    def _formula_operator(self, name: str, slot: str, mate: Heuristic) -> Callable[[Node], Node]:
        grammar = self._grammars[slot]

        def same_shape(node: Node) -> Node:
            if not node.children:
                return grammar.terminal()
            alike = [other for other, arity in ARITY.items() if arity == len(node.children)]
            return Node(random.choice(alike), node.children)

        def crossover(formula: Node) -> Node:
            donor = mate.tree(slot)
            return donor if random.random() < 0.3 else subtree_crossover(formula, donor)

        operators: dict[str, Callable[[Node], Node]] = {
            "scale": lambda f: edit_subtree(f, lambda n: self._scaled(n, slot), _is_increment),
            "subtree": lambda f: subtree_mutation(f, lambda: grammar.branch(2)),
            "point": lambda f: edit_subtree(f, same_shape, lambda n: n.symbol != "s"),
            "constant": lambda f: edit_subtree(f, _nudged, lambda n: isinstance(n.symbol, float)),
            "shrink": lambda f: random.choice([*smaller_formulas(f)] or [f]),
            "crossover": crossover,
        }
        return operators[name]

    def _scaled(self, node: Node, slot: str) -> Node:
        """The node weighted by one more piece of information: a gentle way for formulas to grow."""
        factor = self._factors[slot].terminal()
        if isinstance(factor.symbol, str):
            offset = Node("+", (factor, Node(random.choice((1.0, 2.0, 5.0, 10.0)))))
            softened = [Node("sqrt", (offset,)), Node("log", (offset,))]
            factor = random.choice([factor, factor, offset, *softened])
        operator = random.choice("**//" if slot == "score" else "**//+-")
        if node == Node(0.0):
            operator = random.choice("+-")
        return Node(operator, (node, factor))


def _factors(terminals: Sequence[str]) -> tuple[str, ...]:
    """Without scores and the increment, which range over a hundred orders of magnitude."""
    return tuple(name for name in terminals if name not in ("s", "g", "f", *HALVINGS))


def _is_increment(node: Node) -> bool:
    return "s" not in node.terminals()


def _nudged(node: Node) -> Node:
    return Node(stepped_constant(float(node.symbol)))
