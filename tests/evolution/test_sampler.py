"""Which children the default search tries."""

import math
from collections import Counter
from dataclasses import replace

import pytest

from adssec.evolution.problem import Place
from adssec.records import is_child
from tests.evolution.simulation import (
    SPACE,
    InstantPool,
    drive,
    leader,
    luck,
    noisy,
    problem,
    race,
    true_cost,
)

TREE_OPERATORS = {"crossover", "subtree", "scale", "point", "constant"}


def children(records):
    return [record for record in records if is_child(record)]


def test_formulas_have_their_share_and_nothing_is_tried_twice():
    records = children(drive(race(without=["seeds"]), InstantPool(noisy, size=3), 400))
    operators = Counter(record["operator"] for record in records)
    assert sum(operators[name] for name in TREE_OPERATORS) > 0.25 * len(records)
    assert all(operators[name] > 0.02 * len(records) for name in TREE_OPERATORS)
    assert len({frozenset(record["changes"].items()) for record in records}) == 400


def test_hopeless_runs_are_stopped_early():
    def worse(heuristic, case):
        return (1 if heuristic == SPACE.stock else 8) * luck(heuristic, case, 0.1)

    def work(without):
        records = children(drive(race(without=without), InstantPool(worse), 6))
        return sum(run["ticks"] for record in records for run in record["runs"])

    assert work([]) < work(["racing"]) / 3


def test_another_kind_of_solver_is_bred_behind_the_leader_and_can_overtake_it():
    def cost(heuristic, case):
        own = 0.45 if heuristic.parameters["lookahead"] else true_cost(heuristic) ** 2
        return own * luck(heuristic, case, 0.1)

    def work(heuristic):
        return {"specialist_ticks": 0.99 * heuristic.parameters["lookahead"]}

    # A gain that takes several steps is found in most searches, but not in all.
    for seed in range(3):
        search = race(without=["seeds"])
        records = drive(search, InstantPool(cost, work=work), 400, seed=seed)
        if not leader(search).parameters["lookahead"]:
            break
    leaders = {record["best"]["id"] for record in records}
    assert any(r["changes"].get("lookahead") for r in children(records) if r["id"] in leaders)
    assert not leader(search).parameters["lookahead"]
    scores = [r for r in children(records) if r["part"] == "score"]
    assert sum(bool(record["changes"].get("lookahead")) for record in scores) < 0.25 * len(scores)


@pytest.mark.parametrize(
    ("what", "allowed"), [("score", {"score"}), ("parameters", SPACE.parameters)]
)
def test_only_the_chosen_parts_evolve(what, allowed):
    records = drive(race(evolve=what), InstantPool(noisy), 80)
    changed = {name for record in records for name in record["changes"]}
    assert changed
    assert changed <= set(allowed)


def test_the_users_starts_come_first_and_one_that_a_kill_cut_short_is_tried_again():
    scores = [f"s + g / (size + {n})" for n in (5, 6, 7)]
    task = problem(["ticks"], starts=[SPACE.checked({"score": text}) for text in scores])
    first = children(drive(race(task), InstantPool(noisy, size=3), 3))
    assert [record["changes"] for record in first] == [{"score": text} for text in scores]
    resumed = race(task)
    for record in first[1:]:
        resumed.apply(record)
    (again,) = children(drive(resumed, InstantPool(noisy), 3, first_id=100))
    assert again["changes"] == {"score": scores[0]}


def test_the_survey_says_which_genes_and_roles_to_try():
    role = {"test": "degree - 3", "share": 0.1, "kept": 1}
    survey = {"found": {"enumerate": 0, "symmetry": 0, "xors": 4}, "roles": [role], "spreads": {}}

    def cost(heuristic, case):
        gain = 0.2 if "degree - 3" in heuristic.formulas["boost"] else 1
        return gain * luck(heuristic, case, 0.3)

    records = drive(search := race(problem(["ticks"], survey=survey)), InstantPool(cost), 160)
    assert children(records)[0]["changes"] == {"xors": True}
    assert not any("symmetry" in record["changes"] for record in records)
    assert "degree - 3" in leader(search).formulas["boost"]


def test_more_workers_than_individuals_are_all_kept_busy():
    pool = InstantPool(noisy, size=100)
    drive(race(problem(["ticks"], workers=100)), pool, 400)
    assert set(pool.loads[:300]) == {100}


def two_families(heuristic, case):
    """Even instances like a slow decay, and odd ones a fast one."""
    slowness = math.log(0.05 / (1 - heuristic.parameters["decay"]))
    liking = -slowness if int(case.path) % 2 else slowness
    return math.exp(-0.5 * min(liking, 2)) * luck(heuristic, case, 0.02)


def test_beside_a_member_only_the_marginal_gain_counts():
    task = problem(["ticks"], place=Place(1, 1, ["growth"], {"growth": 3}))
    covered = [replace(e, ceiling=10_000 if e.number % 2 else 3000) for e in task.instances]
    search = race(replace(task, instances=covered), evolve="parameters")
    records = drive(search, InstantPool(two_families), 200)
    assert leader(search).parameters["decay"] < 0.9
    simplifying = [
        r["changes"]
        for r in children(records)
        if r["changes"].keys().isdisjoint({"preprocess", "eliminate"})
    ]
    assert {changes["growth"] for changes in simplifying} == {3}


def test_a_team_divides_the_families_between_its_members():
    search = race(problem(["ticks"], place=Place(team_size=2)), evolve="parameters")
    drive(search, InstantPool(two_families), 300)
    fast, slow = sorted(member.parameters["decay"] for member in search.finalists()[0].team)
    assert fast < SPACE.stock.parameters["decay"] < slow


@pytest.mark.parametrize("seed", range(3))
def test_a_part_that_helps_on_most_files_but_ruins_the_total_on_one_is_undone(seed):
    def cost(heuristic, case):
        values, is_trap = heuristic.parameters, case.path == "4"
        own = 0.2 if values["vivify"] else 1
        if values["initial_phase"]:
            own *= 30 if is_trap else 0.7
        return own * luck(heuristic, case, 0.2)

    start = SPACE.checked({"vivify": True, "initial_phase": True})
    search = race(problem(["ticks"], starts=[start]), evolve="parameters", without=["seeds"])
    drive(search, InstantPool(cost), 800, seed=seed)
    best = search.population.ranked()[0].team[0]
    assert leader(search).parameters["vivify"]
    assert not leader(search).parameters["initial_phase"] and not best.parameters["initial_phase"]
