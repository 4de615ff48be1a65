"""A Bayesian linear model of the logarithm of cost, which learns from every run as it comes.

It is a Kalman filter over the features' effects. A run that was cut off says only that the cost
is higher, and the update then matches the moments of that truncated normal distribution.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from adssec.evolution.features import Feature, Features

# Past this many features, the one that has been idle the longest keeps its own belief, and loses
# only what it had in common with the others.
_CAPACITY = 1024
# Updates of the covariance are kept aside and made in one product, which is much faster.
_BATCH = 32
# One freak run must not rewrite the model, so a surprise counts as at most this many deviations.
_WORST_SURPRISE = 4.0


class Belief(NamedTuple):
    mean: float
    spread: float

    def at(self, deviations: float) -> float:
        return self.mean + deviations * self.spread


class CostModel:
    def __init__(self) -> None:
        # The least recently used comes first.
        self._places: dict[Feature, int] = {}
        self._free = list(range(_CAPACITY))[::-1]
        self._means = np.zeros(_CAPACITY)
        self._covariance = np.zeros((_CAPACITY, _CAPACITY))
        self._variances = np.zeros(_CAPACITY)
        self._pending = np.zeros((_BATCH, _CAPACITY))
        self._updates = 0
        self._idle: dict[Feature, tuple[float, float]] = {}

    def _alone(self, feature: Feature) -> tuple[float, float]:
        """Its mean and variance."""
        if (place := self._places.get(feature)) is not None:
            return self._means.item(place), self._variances.item(place)
        return self._idle.get(feature) or (feature.bias, feature.spread**2)

    def mean(self, feature: Feature) -> float:
        return self._alone(feature)[0]

    def roughly(self, features: Features) -> Belief:
        """Quicker than `belief`, since it takes the effects to be independent."""
        mean = variance = 0.0
        for feature, value in features.items():
            own_mean, own_variance = self._alone(feature)
            mean += value * own_mean
            variance += value * value * own_variance
        return Belief(mean, math.sqrt(max(variance, 0)))

    def belief(self, features: Features) -> Belief:
        known = {self._places[f]: value for f, value in features.items() if f in self._places}
        new = self.roughly({f: value for f, value in features.items() if f not in self._places})
        places, values = np.array(list(known), dtype=np.intp), np.array(list(known.values()))
        pending = self._pending[:, places] @ values
        variance = values @ self._covariance[places[:, None], places] @ values - pending @ pending
        mean = float(self._means[places] @ values)
        return Belief(new.mean + mean, math.sqrt(max(new.spread**2 + variance, 0)))

    def draw(self, changes: Sequence[Features], normals: Sequence[float]) -> list[float]:
        """One joint draw of the changes' effects. Of two that have only been seen together, it
        credits now one and now the other."""
        columns = {f: k for k, f in enumerate(dict.fromkeys(f for each in changes for f in each))}
        values = np.zeros((len(changes), len(columns)))
        for row, change in enumerate(changes):
            values[row, [columns[feature] for feature in change]] = list(change.values())
        known = [column for feature, column in columns.items() if feature in self._places]
        places = [self._places[feature] for feature in columns if feature in self._places]
        pending = self._pending[:, places]
        covariance = np.diag([float(self._alone(feature)[1]) for feature in columns])
        covariance[np.ix_(known, known)] = (
            self._covariance[np.ix_(places, places)] - pending.T @ pending
        )
        # Two changes may have the same features, and their covariance then has no plain root.
        root = np.linalg.cholesky(values @ covariance @ values.T + 1e-6 * np.eye(len(changes)))
        means = values @ np.array([self.mean(feature) for feature in columns])
        return [float(effect) for effect in means + root @ np.array(normals)]

    def learn(self, features: Features, cost: float, noise: float, cut_off: bool = False) -> float:
        """`cost` is a logarithm. Returns the squared surprise, which is 1 on average."""
        places = [self._place(feature) for feature in features]
        values = np.array(list(features.values()))
        link = values @ self._covariance[places]
        link -= (self._pending[:, places] @ values) @ self._pending
        spread = math.sqrt(max(float(link[places] @ values), 0) + noise**2)
        surprise = (cost - float(self._means[places] @ values)) / spread
        surprise = min(max(surprise, -_WORST_SURPRISE), _WORST_SURPRISE)
        shift, certainty = _beyond(surprise) if cut_off else (surprise, 1.0)
        self._means += link * (shift / spread)
        update = self._pending[self._updates] = link * (math.sqrt(certainty) / spread)
        self._variances -= update * update
        self._updates += 1
        if self._updates == _BATCH:
            self._covariance -= self._pending.T @ self._pending
            self._pending[:], self._updates = 0, 0
        return shift * shift + 1 - certainty

    def forget(self, feature: Feature) -> None:
        self._idle.pop(feature, None)
        if (place := self._places.pop(feature, None)) is not None:
            self._covariance[place] = self._covariance[:, place] = self._pending[:, place] = 0
            self._free.append(place)

    def doubt(self, spread: Callable[[Feature], float]) -> None:
        """Each effect may have moved by this much."""
        for feature, place in self._places.items():
            self._covariance[place, place] += (variance := spread(feature) ** 2)
            self._variances[place] += variance
        self._idle = {f: (mean, v + spread(f) ** 2) for f, (mean, v) in self._idle.items()}

    def _place(self, feature: Feature) -> int:
        place = self._places.pop(feature, None)
        if place is None:
            if not self._free:
                belief = self._alone(oldest := next(iter(self._places)))
                self.forget(oldest)
                self._idle[oldest] = belief
            place = self._free.pop()
            self._means[place], self._variances[place] = self._alone(feature)
            self._covariance[place, place] = self._variances[place]
            self._idle.pop(feature, None)
        self._places[feature] = place
        return place


def _beyond(bound: float) -> tuple[float, float]:
    """For a standard normal value above the bound: its mean, and the variance that is gone."""
    tail = math.erfc(bound / math.sqrt(2)) / 2
    mean = math.exp(-bound * bound / 2) / math.sqrt(2 * math.pi) / tail
    return mean, min(max(mean * (mean - bound), 0), 1)
