"""The default search's operators, and the choice between them."""

import random
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from adssec.evolution.grammar import (
    Grammar,
    edit_subtree,
    fits,
    subtree_crossover,
    subtree_mutation,
)
from adssec.evolution.tuning import continued, stepped, stepped_constant
from adssec.heuristics.formula import Node, format_formula
from adssec.heuristics.heuristic import Heuristic, Space
from adssec.heuristics.parameter import Value
from adssec.heuristics.primitives import ARITY, HALVINGS
from adssec.heuristics.simplify import smaller_formulas

# What an operator and a part get before there is any evidence. The score is bumped at every
# step of every conflict, so it has the most room for gain.
_SLOT_WEIGHTS = {"score": 6.0, "keep": 1.5, "initial": 1.0, "restart": 0.7, "phase": 0.7}
_FORMULA_WEIGHTS = {
    "scale": 1.2,
    "subtree": 0.4,
    "point": 0.5,
    "constant": 0.5,
    "shrink": 0.2,
    "crossover": 0.5,
}
_PARAMETERS = "parameters"
_PARAMETER_WEIGHTS = {"mix": 6.0, "continue": 5.0, "steps": 4.0}
# What a CDCL solver is most sensitive to: how fast it forgets, and how often it restarts.
_INFLUENTIAL = ("decay", "restart_interval", "store_share", "reduce_interval", "modes", "vivify")
_USUAL_SUCCESS = 0.1
_WIDE = ("steps", "scale", "subtree")
USES_MATE = ("crossover", "mix")


@dataclass(frozen=True)
class Family:
    parent: Heuristic
    # Another survivor, or a named heuristic.
    mate: Heuristic
    # What the parent was made from.
    grandparent: Heuristic


class Variation:
    def __init__(self, space: Space, evolve: str, max_size: int, adaptive: bool) -> None:
        self.space = space
        self.max_size = max_size
        self.adaptive = adaptive
        self.slots = {"all": list(space.terminals), "score": ["score"]}.get(evolve, [])
        tunable = evolve in ("all", "parameters")
        self.parameters = [p for p in space.parameters.values() if p.evolves and tunable]
        self._grammars = {
            slot: Grammar(tuple(ARITY), space.terminals[slot], 0.2) for slot in self.slots
        }
        self._factors = {
            slot: Grammar((), _factors(space.terminals[slot]), 0) for slot in self.slots
        }
        self._priors = {
            (operator, slot): _SLOT_WEIGHTS.get(slot, 3.0) * weight
            for slot in self.slots
            for operator, weight in _FORMULA_WEIGHTS.items()
        }
        for parameter in self.parameters:
            numeric = not isinstance(parameter.default, bool | str)
            self._priors["step", parameter.name] = (1.0 if numeric else 0.7) * (
                3 if parameter.name in _INFLUENTIAL else 1
            )
        if self.parameters:
            self._priors |= {(name, _PARAMETERS): w for name, w in _PARAMETER_WEIGHTS.items()}
        self._weights = dict(self._priors)
        self._arms, self._totals = list(self._weights), list(accumulate(self._weights.values()))
        self._wide_arms = [arm for arm in self._arms if arm[0] in _WIDE]
        self._tries: Counter[tuple[str, str]] = Counter()
        self._wins: Counter[tuple[str, str]] = Counter()

    def parts(self) -> list[str]:
        """The formulas and parameters that may change."""
        return [*self.slots, *(parameter.name for parameter in self.parameters)]

    def choose(self, wide: bool = False) -> tuple[str, str]:
        """An operator and the part that it changes. A wide operator seldom repeats itself."""
        if wide and self._wide_arms:
            return random.choices(self._wide_arms, [self._weights[a] for a in self._wide_arms])[0]
        return random.choices(self._arms, cum_weights=self._totals)[0]

    def learn(self, operator: str, part: str, won: bool, tries: int) -> None:
        """Give more turns to what has been winning, while nothing is ever ruled out."""
        arm = (operator, part)
        if arm not in self._priors or not self.adaptive:
            return
        self._tries[arm] += tries
        self._wins[arm] += won
        prior = self._priors[arm]
        # An arm with a large prior covers many different changes, so it takes longer to judge.
        doubt = 0.3 * prior
        success = (doubt + self._wins[arm]) / (doubt + _USUAL_SUCCESS * self._tries[arm])
        self._weights[arm] = prior * max(success, 0.1)
        self._totals = list(accumulate(self._weights.values()))

    def vary(self, operator: str, part: str, family: Family) -> Heuristic:
        parent = family.parent
        if part not in self.slots:
            return parent.with_parts(self._parameter_changes(operator, part, family))
        formula = self._formula_operator(operator, part, family.mate)(parent.tree(part))
        if not fits(formula, self.max_size):
            return parent
        return parent.with_parts({part: format_formula(formula)})

    def _parameter_changes(self, operator: str, part: str, family: Family) -> dict[str, Value]:
        values = family.parent.parameters
        if operator == "step":
            return {part: stepped(self.space.parameters[part], values[part])}
        if operator == "steps":
            active = [p for p in self.parameters if p.is_active(values)]
            chosen = random.sample(active, min(len(active), random.randint(2, 4)))
            return {p.name: stepped(p, values[p.name]) for p in chosen}
        if operator == "continue":
            before = family.grandparent.parameters
            moved = [p for p in self.parameters if before[p.name] != values[p.name]]
            return {p.name: continued(p, before[p.name], values[p.name]) for p in moved}
        offered = family.mate.changes_from(family.parent)
        share = random.choice((0.2, 0.5))
        return {n: offered[n] for n in self.parts() if n in offered and random.random() < share}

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
