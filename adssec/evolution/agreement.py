"""Whether the cheap rung tells the truth: do children rank there as they do on full cases?"""

import math
from collections import deque

import numpy as np

_MOST_PAIRS, _FEWEST_PAIRS = 60, 12
# Each figure rests on a few runs, so even a truthful rung agrees only loosely.
_LEAST_AGREEMENT = 0.1


class Agreement:
    def __init__(self) -> None:
        self._pairs: deque[tuple[float, float]] = deque(maxlen=_MOST_PAIRS)

    def __len__(self) -> int:
        return len(self._pairs)

    def add(self, cheap: float, full: float) -> None:
        self._pairs.append((cheap, full))

    def correlation(self) -> float | None:
        """Spearman's."""
        if len(self._pairs) < 3:
            return None
        ranks = np.argsort(np.argsort(self._pairs, axis=0, kind="stable"), axis=0)
        return round(float(np.asarray(np.corrcoef(ranks.T))[0, 1]), 3)

    def misleads(self) -> bool:
        """Whether it is a standard error below the least that is of use."""
        if len(self._pairs) < _FEWEST_PAIRS:
            return False
        return (self.correlation() or 0) + 1 / math.sqrt(len(self._pairs)) < _LEAST_AGREEMENT
