"""Each mechanism of the paper, on its own."""

import random
from collections import Counter
from statistics import fmean
from types import SimpleNamespace

import pytest

from adssec.evolution.crowding import closest_place
from adssec.evolution.paper import GRAMMAR, PaperOptions, PaperSearch
from adssec.evolution.problem import Clock
from adssec.heuristics.primitives import PAPER_TERMINALS
from adssec.solvers.interface import Outcome
from tests.evolution.simulation import SPACE, STOCK_COST, InstantPool, drive, options, problem


def paper(objectives=("decisions", "conflict_literals"), **values):
    return PaperSearch(problem(objectives), options(PaperOptions, preset="paper", **values))


def by_size(heuristic, case):
    return 0.5 + abs(heuristic.tree("score").size() - 15) / 30


def team(score):
    return (SPACE.checked({"score": score}),)


def settle(search, *scored):
    for number, (score, values) in enumerate(scored):
        scores = dict(zip(search.problem.objectives, values, strict=True))
        record = {"id": number, "changes": {"score": score}, "scores": scores, "survived": True}
        search.apply(record | {"replaced": None, "removed": [], "restart": False})


def result(job, *shares):
    counters = dict(zip(("decisions", "conflict_literals"), shares, strict=True))
    run = {"outcome": "unsat"} | {name: STOCK_COST * share for name, share in counters.items()}
    return {"status": "finished", "runs": [run | {"step": k} for k in range(len(job.cases))]}


def test_initial_trees_follow_the_published_chances():
    random.seed(1)
    trees = [GRAMMAR.formula(8) for _ in range(1500)]
    assert {tree.symbol for tree in trees} == set("+-*/")
    assert max(tree.depth() for tree in trees) == 8
    operands = [child for tree in trees for child in tree.children]
    assert fmean(not child.children for child in operands) == pytest.approx(0.5, abs=0.04)
    leaves = Counter(node.symbol for tree in trees for node in tree.walk() if not node.children)
    assert leaves["s"] / leaves.total() == pytest.approx(0.5, abs=0.02)
    assert set(leaves) == {*PAPER_TERMINALS, *range(1, 11), *(n / 10 for n in range(10))}


def test_thirty_founders_then_nine_crossovers_to_one_mutation():
    search = paper(max_size=25, restart_after=10_000)
    records = drive(search, InstantPool(by_size), 630)
    assert [record["operator"] for record in records[:30]] == ["random"] * 30
    kinds = Counter((record["operator"], len(record["parents"])) for record in records[30:])
    assert set(kinds) == {("crossover", 2), ("mutation", 1)}
    assert kinds["mutation", 1] == pytest.approx(60, abs=22)
    assert len(search.population) == 30
    assert max(search.problem.team_of(r)[0].tree("score").size() for r in records) <= 25
    assert all(set(record["changes"]) <= {"score"} for record in records)
    assert search.best().score == 0.5


def share_won_by_first(first_scores, second_scores):
    search = paper(population=2, crossover=1)
    settle(search, ("s + 1", first_scores), ("s + 2", second_scores))
    random.seed(1)
    parents = [p for _ in range(500) for p in search.propose(9, Clock(), []).record["parents"]]
    return parents.count(0) / len(parents)


def test_a_tournament_of_two_picks_the_better_three_times_in_four():
    assert share_won_by_first((1, 1), (2, 2)) == pytest.approx(0.75, abs=0.05)


def test_a_free_worker_gets_a_child_without_waiting_for_the_others():
    pool = InstantPool(by_size, size=7)
    drive(paper(), pool, 100)
    assert pool.loads == [7] * 94 + [6, 5, 4, 3, 2, 1]


def test_a_child_meets_the_closer_parent_and_no_stranger():
    members = ["s + i + i", "g * f * U", "s + i + 2"]
    population = {place: SimpleNamespace(team=team(text)) for place, text in enumerate(members)}
    assert closest_place(team("s + i + 5"), [1, 0], population) == 0
    assert closest_place(team("g * f * E"), [0, 1], population) == 1


def test_a_child_meets_the_descendant_that_replaced_its_parent():
    search = paper(population=1)
    settle(search, ("s + g", (1, 1)))
    random.seed(1)
    jobs = [search.propose(number, Clock(), []) for number in (1, 2, 3)]
    fates = []
    for job, share in zip(jobs, (0.6, 0.8, 0.4), strict=True):
        fates.append(search.judge(job, result(job, share, share)))
        search.apply(job.record | fates[-1])
    assert [(f["survived"], f["replaced"]) for f in fates] == [(True, 0), (False, None), (True, 1)]


def test_the_score_is_the_mean_ratio_to_the_stock_solver():
    search = paper(sample_min=12, sample_max=12)
    (record,) = drive(search, InstantPool(lambda _, case: 2 if case.path == "0" else 0.5), 1)
    assert record["scores"]["decisions"] == pytest.approx((2 + 11 * 0.5) / 12)


def test_the_decision_limit_falls_linearly():
    caps = [
        paper().propose(0, Clock(progress), []).task["steps"][0]["cap"] for progress in (0, 0.25, 1)
    ]
    assert caps == [3 * STOCK_COST, 2.5 * STOCK_COST, STOCK_COST]


def test_samples_are_random_and_within_the_range():
    random.seed(1)
    samples = [paper(sample_min=3, sample_max=5).propose(0, Clock(), []).cases for _ in range(60)]
    assert {len(sample) for sample in samples} == {3, 4, 5}
    assert len({case for sample in samples for case in sample}) == 12


@pytest.mark.parametrize("cost", [50, Outcome.TIMEOUT, Outcome.CRASH, Outcome.MEMORY])
def test_after_four_strikes_the_rest_get_the_multiplier_unrun(cost):
    (record,) = drive(paper(), InstantPool(lambda *_: cost), 1)
    assert (record["status"], len(record["runs"])) == ("struck-out", 4)
    assert record["scores"] == {"decisions": 3, "conflict_literals": 3}


def test_a_wrong_answer_disqualifies():
    (record,) = drive(paper(), InstantPool(lambda *_: Outcome.SAT), 1)
    assert (record["status"], record["survived"], len(record["runs"])) == ("wrong", False, 1)


def test_stagnation_replaces_those_worse_than_stock_with_random_trees():
    search = paper(population=4, restart_after=5)
    settle(search, ("s + i", (0.5, 0.5)), ("s + g", (1, 1)), ("s", (2, 2)), ("i", (1.1, 1.1)))
    records = drive(search, InstantPool(lambda *_: 2.5), 9, first_id=4)
    assert [record["restart"] for record in records[:4]] == [False, True, False, False]
    assert records[1]["removed"] == [2, 3]
    assert [record["operator"] == "random" for record in records[2:]] == [True, True, False]


def test_tournaments_go_by_dominance_and_not_by_the_mean():
    assert share_won_by_first((0.1, 1), (2, 0.9)) == pytest.approx(0.5, abs=0.05)


def test_only_the_chosen_objectives_count():
    for objectives, survives in ((["decisions"], True), (["conflict_literals"], False)):
        search = paper(objectives, population=1)
        settle(search, ("s + g", (1,)))
        job = search.propose(1, Clock(), [])
        assert search.judge(job, result(job, 0.9, 2))["survived"] == survives
