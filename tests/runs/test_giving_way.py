import math

from adssec.runs.giving_way import giving_way

STOCK = dict.fromkeys(range(10), 1e9)


def test_a_steady_winner_never_gives_way():
    assert giving_way({number: 6e8 + 1e7 * number for number in STOCK}, STOCK) == {}


def test_a_known_tail_is_cut():
    own = dict.fromkeys(STOCK, 1e7) | {3: 5e10}
    assert giving_way(own, STOCK) == {"give_way": True, "patience": 20, "stock_share": 0.5}


def test_a_specialist_gives_way_only_beyond_its_known_runs():
    own = {number: 10.0 ** (5 + number / 3) for number in STOCK}
    assert giving_way(own, STOCK) == {"give_way": True, "patience": 200, "stock_share": 0.2}


def test_a_large_gain_marks_a_specialist_however_steady():
    own = dict.fromkeys(STOCK, 1e8)
    assert giving_way(own, STOCK) == {"give_way": True, "patience": 200, "stock_share": 0.2}


def test_nobody_gives_way_to_a_solver_that_cannot_finish():
    assert giving_way(dict.fromkeys(STOCK, 1e7) | {3: 5e10}, dict.fromkeys(STOCK, math.inf)) == {}
