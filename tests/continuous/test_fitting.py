"""What is learnt from given costs, and who may replace whom."""

import random

import pytest

from adssec.continuous.evolving import worst_served
from adssec.continuous.fitting import cost_table, with_first_choice, with_switches
from adssec.continuous.knowledge import Instance, Knowledge
from adssec.continuous.likeness import is_to_be_held_out
from adssec.engine.choosing import STOCK, Model, choice
from tests.continuous.stores import CANDIDATES

KNOWLEDGE = Knowledge(candidates={name: CANDIDATES[name] for name in ("boosted", "plain")})


def instance(number, binary, **millions):
    rng = random.Random(number)
    shape = {"variables": rng.uniform(100, 900), "binary": binary, "horn": rng.uniform(0.4, 0.5)}
    runs = {
        name: {"outcome": "unsat", "ticks": cost * rng.uniform(0.8e6, 1.2e6)}
        for name, cost in millions.items()
    }
    return Instance(str(number), 1, False, number, False, shape, "unsat", runs)


def two_families():
    return [
        *(instance(n, 0.0, stock=100, boosted=20, plain=300) for n in range(10)),
        *(instance(n, 0.8, stock=100, boosted=300, plain=50) for n in range(10, 20)),
    ]


def test_each_family_gets_its_candidate_by_the_feature_that_tells_them_apart():
    model = with_first_choice(Model(), KNOWLEDGE, two_families())
    assert [model.first[key] for key in ("feature", "low", "high")] == [
        "binary",
        "boosted",
        "plain",
    ]
    assert model.patience["boosted"] >= 3 * 20 and STOCK not in model.patience
    shapes = [{"variables": 1e6, "horn": 0.45, "binary": share} for share in (0.02, 0.15, 0.7)]
    assert [model.first_choice(shape) for shape in shapes] == ["boosted", STOCK, "plain"]


def test_equal_candidates_bring_no_model():
    instances = [instance(n, n % 2, stock=100, boosted=100, plain=100) for n in range(60)]
    assert with_first_choice(Model(), KNOWLEDGE, instances) == Model()


def test_a_run_that_was_cut_off_early_or_never_made_does_not_look_cheap():
    instances = two_families()
    instances[0].runs["plain"] = {"outcome": "limit", "ticks": 1e6}
    del instances[-1].runs["boosted"]
    table = cost_table(instances, [STOCK, "boosted", "plain"])
    assert table[0, 2] == table[0, 0] and table[-1, 1] > 2 * table[-1, 0]


def test_a_switch_is_learnt_from_a_dynamic_feature():
    instances = [instance(n, 0.0, stock=100) for n in range(20)]
    for number, each in enumerate(instances):
        glue, cost = (12, 30e6) if number % 2 else (4, 200e6)
        detour = {"progress": {"glue": glue}, "costs": {"plain": cost, "boosted": 200e6}}
        each.detours = {STOCK: {"250": detour}}
    model = with_switches(Model(), KNOWLEDGE, instances)
    chosen = [choice(model.switches[STOCK], {"glue": glue}) for glue in (5, 11)]
    assert chosen == [STOCK, "plain"] and list(model.candidates) == ["plain"]


def test_the_search_turns_to_the_dearest_family_until_that_has_had_its_share():
    instances = two_families()
    assert {each.shape["binary"] for each in worst_served(instances)} == {0.8}
    for each in instances[10:]:
        each.searched = 180
    assert {each.shape["binary"] for each in worst_served(instances)} == {0.0}


def test_families_that_arrive_in_turn_are_each_held_out_in_part():
    known = []
    for number in range(90):
        new = instance(number, (0.0, 0.3, 1.0)[number % 3])
        new.held_out = is_to_be_held_out(new, known)
        known.append(new)
    assert all(6 <= sum(each.held_out for each in known[family::3]) <= 15 for family in range(3))


@pytest.mark.parametrize(
    "change",
    [
        {"first": {"feature": "a; b", "threshold": 1, "low": STOCK, "high": STOCK}},
        {"first": {"feature": "horn", "threshold": "f()", "low": STOCK, "high": STOCK}},
        {"candidates": {'a"': {}}},
    ],
)
def test_a_stored_model_cannot_bring_its_own_code(change):
    with pytest.raises(ValueError):
        Model.from_plain(Model().to_plain() | change)
