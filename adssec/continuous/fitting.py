"""Learning which candidate to use where, as decision trees."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from sklearn.model_selection import GroupKFold
from sklearn.tree import DecisionTreeRegressor

from adssec.continuous.knowledge import Instance, Knowledge, is_solved, penalised
from adssec.continuous.likeness import boxes_around, distances, scaled, unscaled
from adssec.engine.choosing import STOCK, Model, Tree, choice, rules

Table = NDArray[np.float64]
Rows = NDArray[np.intp]

_LEAVES = (1, 2, 3, 4, 5, 6, 8, 12)
_FOLDS, _SMALLEST_LEAF = 5, 2
# How much worse than the best a candidate is matters up to this factor.
_HOPELESS = 6
# What a larger tree, and any candidate but the default, must gain.
_LARGER_TREE, _OTHER_CANDIDATE = 1.03, 1.05
_FEWEST_FOR_SWITCHES = 6
# Times the most that a candidate has needed on the instances that it is chosen for.
_PATIENCE = 3


@dataclass(frozen=True)
class Examples:
    features: Sequence[Mapping[str, float]]
    # A row for each example, and a column for each candidate. The first is the default.
    costs: Table
    candidates: Sequence[str]
    # The examples of one instance are never split.
    groups: Sequence[Hashable]


def fit_tree(examples: Examples) -> Tree:
    """Of the size that costs least in cross-validation."""
    grower, everything = _Grower(examples), np.arange(len(examples.costs))
    if (count := min(_FOLDS, len(set(examples.groups)))) < 2:
        return grower.grow(everything, 1)
    folds = list(GroupKFold(count).split(everything, groups=examples.groups))
    totals = {
        leaves: sum(grower.cost(grower.grow(train, leaves), test) for train, test in folds)
        for leaves in _LEAVES
    }
    enough = _LARGER_TREE * min(totals.values())
    return grower.grow(everything, next(size for size in _LEAVES if totals[size] <= enough))


class _Grower:
    """The splits predict every candidate's regret. A leaf takes the one of least total cost."""

    def __init__(self, examples: Examples) -> None:
        self._examples = examples
        self._names = list(examples.features[0])
        self._values = scaled(np.array([[f[n] for n in self._names] for f in examples.features]))
        costs = examples.costs
        self._regrets = np.log(np.minimum(costs / costs.min(axis=1, keepdims=True), _HOPELESS))

    def cost(self, tree: Tree, rows: Rows) -> float:
        examples = self._examples
        chosen = [examples.candidates.index(choice(tree, examples.features[row])) for row in rows]
        return float(examples.costs[rows, chosen].sum())

    def grow(self, rows: Rows, leaves: int) -> Tree:
        if leaves == 1:
            return self._leaf(rows)
        learner = DecisionTreeRegressor(
            max_leaf_nodes=leaves, min_samples_leaf=_SMALLEST_LEAF, random_state=0
        )
        learner.fit(self._values[rows], self._regrets[rows])
        nodes, passes = learner.tree_, learner.decision_path(self._values[rows]).toarray() > 0

        def converted(node: int) -> Tree:
            if (left := nodes.children_left[node]) < 0:
                return self._leaf(rows[passes[:, node]])
            right = nodes.children_right[node]
            low, high = converted(left), converted(right)
            sides = rows[passes[:, left]], rows[passes[:, right]]
            return low if low == high else self._split(*sides, low, high)

        return converted(0)

    def _leaf(self, rows: Rows) -> str:
        totals = self._examples.costs[rows].sum(axis=0)
        totals[0] /= _OTHER_CANDIDATE
        return self._examples.candidates[int(totals.argmin())]

    def _split(self, left: Rows, right: Rows, low: Tree, high: Tree) -> Tree:
        """Many features may part the rows alike. The widest gap holds best for new instances."""
        ways = []
        for below, above, trees in ((left, right, (low, high)), (right, left, (high, low))):
            tops, bottoms = self._values[below].max(axis=0), self._values[above].min(axis=0)
            spreads = self._values[below].std(axis=0) + self._values[above].std(axis=0)
            gaps = (bottoms - tops) / (1 + spreads)
            best = int(gaps.argmax())
            test = {
                "feature": self._names[best],
                "threshold": unscaled((tops[best] + bottoms[best]) / 2),
            }
            ways.append((gaps[best], test | {"low": trees[0], "high": trees[1]}))
        return max(ways, key=lambda way: way[0])[1]


def cost_table(instances: Sequence[Instance], candidates: Sequence[str]) -> Table:
    """A run that was cut off early counts as no better than the stock solver's. A missing one
    stands to the stock solver's as on the most similar instance that has it."""
    stock = np.array([penalised(each.runs[STOCK]) for each in instances])
    apart = distances(instances, instances)
    table = np.empty((len(instances), len(candidates)))
    for column, name in enumerate(candidates):
        known = [place for place, each in enumerate(instances) if name in each.runs]
        ratios = np.full(len(instances), 2.0)
        for place in known:
            run = instances[place].runs[name]
            ratios[place] = max(penalised(run) / stock[place], not is_solved(run))
        if known:
            missing = np.setdiff1d(np.arange(len(instances)), known)
            ratios[missing] = ratios[known][apart[missing][:, known].argmin(axis=1)]
        table[:, column] = ratios * stock
    return table


def with_first_choice(model: Model, knowledge: Knowledge, instances: Sequence[Instance]) -> Model:
    names = [STOCK, *knowledge.candidates]
    costs, groups = cost_table(instances, names), [each.name for each in instances]
    first = fit_tree(Examples([each.shape for each in instances], costs, names, groups))
    patience: dict[str, float] = {}
    for each, row in zip(instances, costs, strict=True):
        if (name := choice(first, each.shape)) != STOCK:
            # A power of two, so that most new instances leave it as it is.
            wanted = 2.0 ** math.ceil(math.log2(_PATIENCE * row[names.index(name)] / 1e6))
            patience[name] = max(patience.get(name, 1.0), wanted)
    familiar = boxes_around([each for each in instances if choice(first, each.shape) != STOCK])
    refitted = replace(model, first=first, patience=patience, familiar=familiar)
    return _trimmed(replace(refitted, candidates=knowledge.candidates))


def with_switches(model: Model, knowledge: Knowledge, instances: Sequence[Instance]) -> Model:
    switches = {}
    for current in dict(rules(model.first)):
        examples = _detour_examples(current, knowledge, instances)
        enough = len(set(examples.groups)) >= _FEWEST_FOR_SWITCHES
        if enough and (tree := fit_tree(examples)) != current:
            switches[current] = tree
    return _trimmed(replace(model, candidates=knowledge.candidates, switches=switches))


def without_switches(model: Model) -> Model:
    return _trimmed(replace(model, switches={}))


def _detour_examples(current: str, knowledge: Knowledge, instances: Sequence[Instance]) -> Examples:
    others = [name for name in (STOCK, *knowledge.candidates) if name != current]
    features, costs, groups = [], [], []
    for each in instances:
        for detour in each.detours.get(current, {}).values():
            if detour["progress"] and current in each.runs:
                staying = penalised(each.runs[current])
                features.append(each.shape | detour["progress"])
                # A detour that has not been tried must not look like a gain.
                costs.append([staying, *(detour["costs"].get(n, 1.5 * staying) for n in others)])
                groups.append(each.name)
    return Examples(features, np.array(costs), [current, *others], groups)


def _trimmed(model: Model) -> Model:
    """Without the rules and the candidates that nothing leads to."""
    firsts = dict(rules(model.first))
    switches = {name: tree for name, tree in model.switches.items() if name in firsts}
    used = {*firsts, *(name for tree in switches.values() for name, _ in rules(tree))}
    candidates = {name: each for name, each in model.candidates.items() if name in used}
    return replace(model, candidates=candidates, switches=switches)
