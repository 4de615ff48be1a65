import numpy as np

from adssec.portfolios.selection import best_addition as grouped_addition

COSTS = {"left": [1, 9], "right": [9, 1], "middle": [4, 4], "poor": [9, 9]}
COSTS = {name: np.array(row, dtype=float) for name, row in COSTS.items()}


def best_addition(costs, *arguments, **options):
    return grouped_addition(costs, range(len(costs["left"])), *arguments, **options)


def test_the_first_member_is_the_best_alone():
    assert best_addition(COSTS, [], [["left"]], 1) == ["middle"]


def test_a_later_member_is_chosen_for_its_marginal_gain():
    assert best_addition(COSTS, ["left"], [["middle"]], 1) == ["right"]


def test_a_searched_team_can_beat_the_greedy_choice():
    assert best_addition(COSTS, [], [["left", "right"]], 2) == ["left", "right"]


def test_a_place_stays_empty_when_nothing_helps():
    assert best_addition(COSTS, ["left", "right"], [["middle"], ["poor"]], 2) == []


def test_a_validation_cut_off_early_leaves_the_choice_to_the_search():
    present, teams = ["left", "right"], [["middle"], ["poor"]]
    assert best_addition(COSTS, present, teams, 1, cut_off=True) == ["middle"]
    ten_instances = {name: np.tile(row, 5) for name, row in COSTS.items()}
    assert best_addition(ten_instances, present, teams, 1, cut_off=True) == []
