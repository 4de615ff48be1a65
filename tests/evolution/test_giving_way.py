import numpy as np

from adssec.evolution.giving_way import giving_way

STOCK = np.full(10, 1e9)


def test_a_steady_winner_never_gives_way_however_much_it_gains():
    for share in (0.6, 0.01):
        assert giving_way(STOCK * share * np.linspace(0.9, 1.1, 10), STOCK, 0.1) == {}


def test_a_known_tail_is_cut():
    own = np.array([1e7] * 9 + [5e10])
    assert giving_way(own, STOCK, 0.1) == {"give_way": True, "patience": 20, "stock_share": 0.5}


def test_an_uneven_winner_gives_way_unless_luck_explains_its_spread():
    own = STOCK * np.geomspace(0.02, 1, 10)
    assert giving_way(own, STOCK, 0.1)["give_way"]
    assert giving_way(own, STOCK, 0.9) == {}
