"""Significance tests. SciPy is imported on use, because it takes long to load."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

SIGNIFICANCE = 0.05


class RankTest(NamedTuple):
    name: str
    p_value: float


def paired_p_value(a: Sequence[float], b: Sequence[float]) -> float:
    """Wilcoxon's two-sided signed-rank test on the differences. Equal pairs are dropped."""
    differences = [x - y for x, y in zip(a, b, strict=True) if x != y]
    if not differences:
        return 1.0
    from scipy import stats

    return float(stats.wilcoxon(differences).pvalue)


def rank_test(groups: Iterable[Sequence[float]]) -> RankTest:
    """Whether independent samples differ: Mann-Whitney for two, Kruskal-Wallis for more."""
    samples = [list(group) for group in groups if len(group)]
    name = "Kruskal-Wallis" if len(samples) > 2 else "Mann-Whitney U"
    if len(samples) < 2 or len({value for sample in samples for value in sample}) < 2:
        return RankTest(name, 1.0)
    from scipy import stats

    test = stats.kruskal if len(samples) > 2 else stats.mannwhitneyu
    return RankTest(name, float(test(*samples).pvalue))
