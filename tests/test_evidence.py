import math

import numpy as np
import pytest
from scipy import stats

from adssec.evidence import FEWEST_GROUPS, pick, rank_test, weigh


def apart(holder, challenger, **options):
    return weigh(holder, challenger, range(len(holder)), **options)


def sign_flip_p(differences):
    return stats.permutation_test([differences], np.sum, permutation_type="samples").pvalue


def test_the_p_value_is_that_of_darwins_maize_by_fishers_own_test():
    # Fisher counted 863 of the 2^15 ways to sign them that sum to at least as much.
    differences = np.array([6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75])
    assert apart(100 + differences, [100] * 15).p_value == pytest.approx(2 * 863 / 2**15, abs=0.006)


def test_the_interval_holds_the_ratios_that_scipys_sign_flip_test_accepts():
    before, after = np.random.default_rng(1).lognormal(size=(2, 9))
    evidence = apart(before, after)
    assert evidence.p_value == pytest.approx(sign_flip_p(before - after))
    for end, outwards in zip(evidence.interval, (0.999, 1.001), strict=True):
        assert sign_flip_p(before - end * outwards * after) <= 0.05
        assert sign_flip_p(before - end / outwards * after) > 0.05


@pytest.mark.parametrize("groups", [2, 6, 9, 20])
def test_an_equal_solver_is_seldom_called_faster(groups):
    generator, labels = np.random.default_rng(groups), np.repeat(range(groups), 3)
    findings = []
    for _ in range(600):
        logs = generator.normal(size=len(labels)) + generator.standard_t(3, (2, groups))[:, labels]
        findings.append(weigh(*np.where(logs < 2, np.exp(logs), 15), labels, 15).finding)
    # 15 are expected at most, and 27 is three standard deviations more.
    assert findings.count("faster") <= 27 and findings.count("slower") <= 27


def test_too_few_groups_make_a_bet_but_no_claim():
    few = weigh([10] * 50, [1] * 50, [n % 5 for n in range(50)])
    assert (few.finding, few.interval, few.groups_needed) == ("too few groups", None, 1)
    assert few.favours_challenger and few.is_firm_lead
    enough = apart([10] * FEWEST_GROUPS, [1] * FEWEST_GROUPS)
    assert (enough.finding, enough.interval, enough.groups_needed) == ("faster", (10, 10), 0)
    assert apart([1] * FEWEST_GROUPS, [10] * FEWEST_GROUPS).finding == "slower"


def test_copies_of_an_instance_do_not_narrow_the_interval():
    before, after = [1, 2, 3, 4, 9, 5], [2, 1, 2, 1, 3, 4]
    copied = weigh(before * 8, after * 8, list("abcdef") * 8)
    assert copied.interval == pytest.approx(apart(before, after).interval)


def test_files_that_neither_solves_are_no_proof_of_a_tie():
    costs = [20] * 8
    low, high = apart(costs, costs, unsolved=20).interval
    assert low < 0.9 and high > 1.1
    assert apart([20, *[3] * 9], [20, *[1] * 9], unsolved=20).finding == "faster"


def test_thousands_of_groups():
    before, after = np.random.default_rng(1).lognormal(size=(2, 5000))
    low, high = apart(1.5 * before, after).interval
    assert 1.3 < low < 1.5 < high < 1.7


def test_only_a_clear_lead_overturns_the_order_of_preference():
    costs = {"first": [5, 5, 5, 5], "lucky": [1, 6, 6, 6], "steady": [4, 4, 4, 5.5]}
    assert pick({name: costs[name] for name in ("first", "lucky")}, range(4)) == "first"
    assert pick(costs, range(4)) == "steady"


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
