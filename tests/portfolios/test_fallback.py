import numpy as np

from adssec.portfolios.fallback import replaceable_member

# Eight circuits, then eight random formulas.
STOCK = [4] * 8 + [9] * 8
SPECIALIST = [20] * 8 + [2] * 8
APART = list(range(16))


def replaced(generalist, groups=APART, stock=STOCK):
    costs = {"stock": stock, "generalist": generalist, "specialist": SPECIALIST}
    costs = {name: np.array(row, dtype=float) for name, row in costs.items()}
    return replaceable_member(costs, "stock", ["generalist", "specialist"], groups)


def test_a_member_that_is_about_as_good_as_stock_gives_way():
    # Its lead on the random formulas is worth nothing beside the specialist.
    assert replaced([3, 5, 3, 5, 3, 4, 3, 4] + [5] * 8) == "generalist"


def test_a_steady_lead_keeps_the_place():
    assert replaced([3] * 8 + [5] * 8) is None


def test_a_lead_on_two_groups_of_siblings_is_too_little():
    groups = ["a"] * 4 + ["b"] * 4 + list("cdefghij")
    assert replaced([3] * 8 + [5] * 8, groups) == "generalist"


def test_a_stock_solver_that_adds_nothing_takes_no_place():
    assert replaced([19] + [21] * 7 + [3] * 8, stock=[30] * 16) is None
