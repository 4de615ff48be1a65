import math

import pytest

from adssec.analysis.statistics import paired_p_value, rank_test
from adssec.evaluation.speedup import bootstrap_speedup, penalised_seconds


def test_signed_ranks_of_darwins_maize():
    # Of the 2^15 ways to sign the ranks, 676 have a rank sum of at most 24.
    differences = [6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75]
    assert paired_p_value(differences, [0] * 15) == pytest.approx(2 * 676 / 2**15)


def test_equal_pairs_say_nothing():
    assert paired_p_value([1, 2, 3], [1, 2, 3]) == paired_p_value([], []) == 1
    assert paired_p_value([2, 4, 6, 8, 10, 7], [1, 2, 3, 4, 5, 7]) == pytest.approx(2 / 2**5)


def test_two_separate_samples():
    name, p_value = rank_test([[1, 2, 3, 4], [5, 6, 7, 8]])
    assert (name, p_value) == ("Mann-Whitney U", pytest.approx(2 / math.comb(8, 4)))


def test_three_separate_samples():
    # H = 7.2, and the chi-squared tail with two degrees of freedom is exp(-H / 2).
    name, p_value = rank_test([[1, 2, 3], [4, 5, 6], [7, 8, 9]])
    assert (name, p_value) == ("Kruskal-Wallis", pytest.approx(math.exp(-3.6)))


@pytest.mark.parametrize("groups", [[], [[1, 2]], [[1, 2], []], [[1], [1], [1, 1]]])
def test_nothing_to_rank(groups):
    assert rank_test(groups).p_value == 1


def test_a_uniform_gain_has_no_spread():
    assert bootstrap_speedup([3, 6, 9], [1, 2, 3]) == pytest.approx((3, 3, 3))


def test_the_interval_follows_the_binomial():
    # A resample has k slow instances, k ~ B(20, 1/2), whose 2.5% and 97.5% points are 6 and 14.
    assert bootstrap_speedup([1, 2] * 10, [1] * 20) == pytest.approx((1.5, 1.3, 1.7))


def test_copies_of_an_instance_do_not_narrow_the_interval():
    before, after = [1, 2, 3, 4, 9], [2, 1, 2, 1, 3]
    copied = bootstrap_speedup(before * 8, after * 8, list("abcde") * 8)
    assert copied == pytest.approx(bootstrap_speedup(before, after))


def test_unsolved_counts_as_twice_the_cutoff():
    assert penalised_seconds({"outcome": "crash", "seconds": 0.1}, 5) == 10
