import random

import numpy as np
import pytest

from adssec.evolution import model
from adssec.evolution.features import Feature
from adssec.evolution.model import CostModel

FEATURES = [Feature(str(number), 0.5, 0.1) for number in range(6)]


def test_it_equals_bayesian_regression_done_at_once():
    draws = np.random.default_rng(1)
    rows = draws.integers(0, 2, (100, len(FEATURES))).astype(float)
    costs = rows @ draws.normal(0, 0.3, len(FEATURES)) + draws.normal(0, 0.4, len(rows))
    learnt = CostModel()
    for row, cost in zip(rows, costs, strict=True):
        learnt.learn(dict(zip(FEATURES, row, strict=True)), cost, 0.4)
    covariance = np.linalg.inv(np.eye(len(FEATURES)) / 0.5**2 + rows.T @ rows / 0.4**2)
    means = covariance @ (0.1 / 0.5**2 + rows.T @ costs / 0.4**2)
    belief = learnt.belief({FEATURES[0]: 1, FEATURES[3]: -1})
    assert belief.mean == pytest.approx(means[0] - means[3])
    assert belief.spread**2 == pytest.approx(
        covariance[0, 0] + covariance[3, 3] - 2 * covariance[0, 3]
    )


def test_runs_that_are_cut_off_do_not_flatter_a_feature():
    draws, learnt = random.Random(1), CostModel()
    for _ in range(400):
        cost = draws.gauss(0.6, 0.5)
        learnt.learn({FEATURES[0]: 1}, min(cost, 0.4), 0.5, cut_off=cost > 0.4)
    assert learnt.mean(FEATURES[0]) == pytest.approx(0.6, abs=0.07)


def test_a_full_model_keeps_what_it_knew_of_an_idle_feature(monkeypatch):
    roomy = CostModel()
    monkeypatch.setattr(model, "_CAPACITY", 3)
    full = CostModel()
    for learnt in (roomy, full):
        for number in (0, 1, 2, 0, 3, 4, 1):
            learnt.learn({FEATURES[number]: 1}, number, 0.3)
    for feature in FEATURES:
        assert full.belief({feature: 1}) == pytest.approx(roomy.belief({feature: 1}))


def test_a_joint_draw_shares_out_the_gain_of_two_that_came_together():
    learnt, draws = CostModel(), np.random.default_rng(1)
    for _ in range(40):
        learnt.learn(dict.fromkeys(FEATURES[:2], 1), -0.4, 0.05)
    changes = [{FEATURES[0]: 1}, {FEATURES[1]: 1}, {FEATURES[1]: 1}, {FEATURES[2]: 2}]
    first, second, same, new = np.transpose(
        [learnt.draw(changes, draws.normal(size=4)) for _ in range(2000)]
    )
    assert first + second == pytest.approx(-0.4, abs=0.04)
    assert first.std() == pytest.approx(0.5 / 2**0.5, rel=0.1)
    assert same == pytest.approx(second, abs=0.01)
    assert (new.mean(), new.std()) == pytest.approx((0.2, 1), abs=0.06)
