"""Roles: a few kinds of variable, told apart by the shape of the clauses around them.

A decision tree splits a sample of the training files' variables so that each part is as uniform
as can be. Every node but the root is a role, and its tests are a formula, so a heuristic holds
the roles that it uses and needs nothing else.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from adssec.evolution.tuning import rounded
from adssec.heuristics.formula import Node, format_formula
from adssec.heuristics.traits import SHAPES
from adssec.records import Survey

Table = NDArray[np.float64]

_SPLITS, _MOST_TESTS = 6, 3
_LEAST_SHARE = 0.015
# A split that leaves one side empty in more files than this tells files apart, not variables.
_MOST_LACKING = 0.25
# A threshold in a wide gap still holds when a larger instance has shifted the values.
_GAP_BONUS = 0.3
_MOST_THRESHOLDS = 24
# Variables that preprocessing removes matter only for `protect`.
_REMOVED_WEIGHT = 0.25
_PICTURE_SAMPLE = 400


class _Test(NamedTuple):
    trait: str
    threshold: float
    above: bool

    def tree(self) -> Node:
        if self.above and self.threshold < 0:
            return Node("+", (Node(self.trait), Node(-self.threshold)))
        operands = (Node(self.trait), Node(self.threshold))
        return Node("-", operands if self.above else operands[::-1])


class _Sample(NamedTuple):
    """By variable."""

    traits: dict[str, Table]
    kept: NDArray[np.bool_]
    files: NDArray[np.intp]
    weights: Table

    def members(self, tests: Sequence[_Test]) -> NDArray[np.bool_]:
        passed = [(self.traits[t.trait] > t.threshold) == t.above for t in tests]
        return np.asarray(np.all([np.ones_like(self.kept), *passed], axis=0))


def summarise_surveys(surveys: Sequence[dict[str, Any]]) -> Survey:
    """From what `adssec.engine.survey` has found in each file."""
    whole = [each for each in surveys if each["found"]]
    genes = whole[0]["found"] if whole else ()
    found = {gene: sum(each["found"][gene] > 0 for each in whole) for gene in genes}
    record: Survey = {
        "type": "survey",
        "files": len(whole),
        "found": found,
        "roles": [],
        "spreads": {},
        "sample": {},
    }
    if not (filled := [each for each in whole if each["variables"]]):
        return record
    sample = _sample(filled)
    searched = sample.kept if sample.kept.any() else np.ones_like(sample.kept)
    shown = np.flatnonzero(searched)[:: 1 + int(searched.sum()) // _PICTURE_SAMPLE]
    return record | {
        "roles": [_described(tests, sample) for tests in _grow(sample)],
        "spreads": {n: rounded(float(v[searched].std())) for n, v in sample.traits.items()},
        "sample": {name: values[shown].tolist() for name, values in sample.traits.items()},
    }


def _sample(surveys: Sequence[dict[str, Any]]) -> _Sample:
    rows = np.array([row for each in surveys for row in each["variables"]])
    files = np.repeat(np.arange(len(surveys)), [len(each["variables"]) for each in surveys])
    traits, kept = dict(zip(surveys[0]["traits"], rows[:, 1:].T, strict=True)), rows[:, 0] > 0
    # The variables that state the problem are few, but each is in many clauses.
    weights = 2 ** (traits["degree"] / 2) * np.where(kept, 1, _REMOVED_WEIGHT)
    weights /= np.bincount(files, weights)[files] * len(surveys)
    return _Sample(traits, kept, files, weights)


def _described(tests: Sequence[_Test], sample: _Sample) -> dict[str, Any]:
    members = sample.members(tests)
    test = reduce(lambda a, b: Node("min", (a, b)), (each.tree() for each in tests))
    return {
        "test": format_formula(test),
        "share": rounded(float(members.mean())),
        "kept": rounded(float(sample.kept[members].mean())),
    }


def _grow(sample: _Sample) -> list[tuple[_Test, ...]]:
    shapes = np.column_stack([sample.traits[name] for name in SHAPES])
    shapes -= sample.weights @ shapes
    shapes /= np.maximum(np.sqrt(sample.weights @ shapes**2), 0.05)
    leaves = {tuple[_Test, ...](): _best_split(sample, shapes, ())}
    roles: list[tuple[_Test, ...]] = []
    for _ in range(_SPLITS):
        tests = max(leaves, key=lambda leaf: leaves[leaf][0])
        if (split := leaves.pop(tests)[1]) is None:
            break
        for side in (split, split._replace(above=False)):
            # A narrower test of the same kind makes the wider one needless.
            wider = [t for t in tests if (t.trait, t.above) != (side.trait, side.above)]
            roles.append(role := (*wider, side))
            leaves[role] = _best_split(sample, shapes, role)
    return roles


def _best_split(
    sample: _Sample, shapes: Table, tests: tuple[_Test, ...]
) -> tuple[float, _Test | None]:
    """The variance that it explains, and the split."""
    best: tuple[float, _Test | None] = (0.0, None)
    if len(tests) >= _MOST_TESTS:
        return best
    inside = sample.members(tests)
    weights, files, points = sample.weights[inside], sample.files[inside], shapes[inside]
    for name in SHAPES:
        values = sample.traits[name][inside]
        for threshold, gap in _thresholds(values):
            sides = (values > threshold, values <= threshold)
            shares = [weights[side].sum() for side in sides]
            present = min(len(np.unique(files[side])) for side in sides)
            if min(shares) < _LEAST_SHARE or present < (1 - _MOST_LACKING) * len(set(files)):
                continue
            high, low = (np.average(points[s], axis=0, weights=weights[s]) for s in sides)
            explained = ((high - low) ** 2).sum() * shares[0] * shares[1] / sum(shares)
            merit = float(explained * (1 + _GAP_BONUS * min(gap / values.std(), 2)))
            if merit > best[0]:
                best = (merit, _Test(name, threshold, True))
    return best


def _thresholds(values: Table) -> list[tuple[float, float]]:
    """Short numbers in the widest gaps between the values, each with its gap's width."""
    distinct = np.unique(values)
    gaps = np.diff(distinct)
    widest = np.argsort(-gaps, kind="stable")[:_MOST_THRESHOLDS]
    middles = [(rounded(float(distinct[k] + gaps[k] / 2)), float(gaps[k])) for k in widest]
    return [(middle, gap) for middle, gap in middles if middle not in distinct]
