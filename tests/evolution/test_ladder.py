import math
from collections import Counter
from dataclasses import replace
from statistics import fmean

import pytest

from adssec.evolution.cases import Cases
from adssec.evolution.ladder import LadderOptions, LadderSearch
from adssec.evolution.model import CostModel
from adssec.evolution.problem import Place
from adssec.solvers.interface import Outcome
from tests.evolution.simulation import SPACE, InstantPool, baseline, drive, luck, options, problem

SIZES = [0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7]


def ladder(task=None, **values):
    return LadderSearch(task or problem(["ticks"]), options(LadderOptions, **values))


def family_of_sizes(**extra):
    task = problem(["ticks"], len(SIZES), seconds=1200, **extra)
    sized = [replace(each, baseline=baseline(SIZES[each.number])) for each in task.instances]
    return replace(task, instances=sized)


def true_cost(heuristic):
    """The stock solver costs 1. A slower decay and the `size` terminal each help."""
    decay = abs(math.log((1 - heuristic.parameters["decay"]) / 0.002)) / math.log(25)
    return (0.5 + decay / 2) * (0.8 if "size" in heuristic.formulas["score"] else 1)


def noisy(heuristic, case):
    return true_cost(heuristic) * luck(heuristic, case, 0.1)


def children(records):
    return [record for record in records if "extends" not in record]


def work(records):
    return sum(run["ticks"] for record in records for run in record["runs"])


def test_it_finds_the_gains_through_noise_and_tries_nothing_twice():
    search = ladder(without=["seeds"])
    records = children(drive(search, InstantPool(noisy, size=3), 500))
    assert true_cost(search.best().team[0]) < 0.5
    assert search.best().score == pytest.approx(true_cost(search.best().team[0]), rel=0.15)
    assert len({frozenset(record["changes"].items()) for record in records}) == 500


def test_a_passenger_that_came_with_the_gain_is_found_out():
    def cost(heuristic, case):
        gain = 1 if heuristic.parameters["preprocess"] else 0.6
        return gain * (1.15 if heuristic.parameters["vivify"] else 1) * luck(heuristic, case, 0.15)

    task = problem(["ticks"], starts=[SPACE.checked({"preprocess": False, "vivify": True})])
    for seed in range(3):
        drive(search := ladder(task), InstantPool(cost), 150, seed=seed)
        parameters = search.best().team[0].parameters
        assert (parameters["preprocess"], parameters["vivify"]) == (False, False)


def test_hopeless_runs_are_stopped_early():
    def worse(heuristic, case):
        return 8 * luck(heuristic, case, 0.1)

    raced, full = (drive(ladder(without=w), InstantPool(worse), 6) for w in ([], ["racing"]))
    assert work(raced) < work(full) / 3


def test_among_equals_the_leader_claims_little():
    def all_alike(heuristic, case):
        return luck(heuristic, case, 0.3)

    searches = [ladder(problem(["ticks"], instances=20)) for _ in range(3)]
    for seed, search in enumerate(searches):
        drive(search, InstantPool(all_alike), 200, seed=seed)
    assert fmean(search.best().score for search in searches) > 0.8


def sized(heuristic, case):
    return SIZES[int(case.path)] * noisy(heuristic, case)


def test_a_child_enters_on_one_case_and_needs_four_to_survive():
    records = drive(ladder(family_of_sizes()), InstantPool(sized), 100)
    finished = [record for record in children(records) if record["status"] == "finished"]
    bred = [len(record["runs"]) for record in finished if record["seed"] is None]
    assert bred.count(1) > 0.7 * len(bred)
    assert all(len(record["runs"]) >= 2 for record in finished if record["seed"] is not None)
    met = Counter()
    for record in records:
        met[number := record.get("extends", record["id"])] += len(record["runs"])
        assert not record["survived"] or number is None or met[number] >= 4
    assert any(record["survived"] for record in records)


def test_a_wonder_on_one_instance_does_not_outweigh_a_loss_on_the_rest():
    def cost(heuristic, case):
        size, own = SIZES[int(case.path)], luck(heuristic, case, 0.2)
        if heuristic.parameters["rising_decay"]:
            return size * own * (0.001 if size == 2 else 1.4)
        return size * own

    for seed in range(4):
        drive(search := ladder(family_of_sizes()), InstantPool(cost), 150, seed=seed)
        assert not search.best().team[0].parameters["rising_decay"]


def test_one_that_never_finishes_some_hard_cases_does_not_win():
    def cost(heuristic, case):
        size, own = SIZES[int(case.path)], luck(heuristic, case, 0.3)
        if not heuristic.parameters["initial_phase"]:
            return size * own
        if heuristic.parameters["shrink"]:
            return 1000 if size == 7 else size * own / 120
        return size * own / 40

    starts = [SPACE.checked({"initial_phase": True, "shrink": shrink}) for shrink in (False, True)]
    for seed in range(3):
        drive(search := ladder(family_of_sizes(starts=starts)), InstantPool(cost), 60, seed=seed)
        parameters = search.best().team[0].parameters
        assert (parameters["initial_phase"], parameters["shrink"]) == (True, False)


@pytest.mark.parametrize("cut_off", [False, True])
def test_no_limit_lies_below_what_the_leader_has_cost(cut_off):
    cases = Cases(family_of_sizes(), CostModel())
    cost = 100 * cases.stock[0]
    expected = cases.rungs({}, {0: (cost, cut_off)}).expected[0]
    assert expected * math.exp(cases.noise(0)) >= 0.999 * cost


def test_a_named_style_that_enters_well_is_promoted_despite_its_many_changes():
    def cost(heuristic, case):
        is_style = heuristic.parameters["modes"] and heuristic.parameters["sweep"]
        return SIZES[int(case.path)] * (0.85 if is_style else 1) * luck(heuristic, case, 0.05)

    records = drive(ladder(family_of_sizes()), InstantPool(cost), 20)
    style = next(r for r in records if r["changes"].keys() >= {"modes", "sweep"})
    assert len(style["changes"]) > 15
    assert any(record.get("extends") == style["id"] for record in records)


def test_a_change_that_pays_only_on_cheap_cases_does_not_win():
    def lying(heuristic, case):
        size = SIZES[int(case.path)]
        effect = 1 if heuristic.parameters["preprocess"] else 0.4 if size < 1 else 1.6
        return size * effect * luck(heuristic, case, 0.2)

    for seed in range(3):
        task = family_of_sizes(starts=[SPACE.checked({"preprocess": False})])
        drive(search := ladder(task), InstantPool(lying), 120, seed=seed)
        assert search.best().team[0].parameters["preprocess"]


@pytest.mark.parametrize("seconds", [360, 1200])
def test_a_family_just_past_the_baselines_limit_is_searched_whole(seconds):
    task = problem(["ticks"], 20, seconds=seconds, cutoff=60)
    unfinished = {"outcome": "timeout", "seconds": 2, "ticks": 20_000}
    instances = [replace(each, baseline=unfinished) for each in task.instances]
    instances[:4] = [replace(each, baseline=baseline(2.5), retried=True) for each in instances[:4]]
    search = ladder(replace(task, instances=instances))
    assert max(search.stock_seconds()) < 5
    records = drive(search, InstantPool(lambda heuristic, case: 2.5 * true_cost(heuristic)), 20)
    assert len({run["instance"] for record in records for run in record["runs"]}) > 12


def test_a_family_that_the_stock_solver_cannot_finish_finds_its_specialist():
    task = problem(["ticks"], seconds=1200, cutoff=30)
    unfinished = {"outcome": "timeout", "seconds": 3, "ticks": 30_000}
    task = replace(task, instances=[replace(e, baseline=unfinished) for e in task.instances])

    def cost(heuristic, case):
        return (2 if heuristic.parameters["lookahead"] else 1000) * luck(heuristic, case, 0.5)

    records = drive(search := ladder(task), InstantPool(cost), 30)
    assert search.best().team[0].parameters["lookahead"]
    assert max(run["seconds"] for record in records for run in record["runs"]) <= 20.01


@pytest.mark.parametrize("outcome", [Outcome.TIMEOUT, Outcome.CRASH, Outcome.MEMORY, Outcome.SAT])
def test_a_quick_failure_never_survives(outcome):
    search = ladder()
    assert not any(r["survived"] for r in drive(search, InstantPool(lambda *_: outcome), 20))
    assert [each.id for each in search.finalists()] == [None]


def test_one_crash_disqualifies_even_the_best():
    def cost(heuristic, case):
        if heuristic.parameters["decay"] != 0.9:
            return luck(heuristic, case, 0.05)
        return Outcome.CRASH if case.path == "7" else 0.1

    search = ladder(problem(["ticks"], starts=[SPACE.checked({"decay": 0.9})]))
    records = drive(search, InstantPool(cost), 40)
    crashed = {r.get("extends", r["id"]) for r in records if r["runs"][-1]["outcome"] == "crash"}
    assert 0 in crashed
    assert crashed.isdisjoint(each.id for each in search.finalists())


@pytest.mark.parametrize(
    ("what", "allowed"), [("score", {"score"}), ("parameters", SPACE.parameters)]
)
def test_only_the_chosen_parts_evolve(what, allowed):
    records = drive(ladder(evolve=what), InstantPool(noisy), 80)
    changed = {name for record in records for name in record["changes"]}
    assert changed
    assert changed <= set(allowed)


def test_the_users_heuristics_come_first():
    search = ladder(problem(["ticks"], starts=[SPACE.checked({"score": "s + g / (size + 7)"})]))
    (first,) = drive(search, InstantPool(noisy), 1)
    assert first["changes"] == {"score": "s + g / (size + 7)"}


def test_the_survey_says_which_genes_and_roles_to_try():
    role = {"test": "degree - 3", "share": 0.1, "kept": 1}
    survey = {"found": {"symmetry": 0, "xors": 4}, "roles": [role], "spreads": {}}

    def cost(heuristic, case):
        return (0.2 if "degree - 3" in heuristic.formulas["boost"] else 1) * luck(
            heuristic, case, 0.3
        )

    records = drive(search := ladder(problem(["ticks"], survey=survey)), InstantPool(cost), 60)
    assert records[0]["changes"] == {"xors": True}
    assert "degree - 3" in search.best().team[0].formulas["boost"]


def test_more_workers_than_individuals_are_all_kept_busy():
    pool = InstantPool(noisy, size=100)
    drive(ladder(problem(["ticks"], workers=100)), pool, 400)
    assert set(pool.loads[:300]) == {100}


def test_replaying_the_journal_continues_the_search_exactly():
    whole = drive(ladder(), InstantPool(noisy), 200)
    assert any("extends" in record for record in whole[:200])
    resumed = ladder()
    for record in whole[:200]:
        resumed.apply(dict(record))
    rest = drive(resumed, InstantPool(noisy), 200, first_id=200)
    for record in (*whole, *rest):
        del record["compile_seconds"]
    assert rest == whole[200:]


def two_families(heuristic, case):
    """Even instances like a slow decay, and odd ones a fast one."""
    slowness = math.log(0.05 / (1 - heuristic.parameters["decay"]))
    liking = -slowness if int(case.path) % 2 else slowness
    return math.exp(-0.5 * min(liking, 2)) * luck(heuristic, case, 0.02)


def test_beside_a_member_only_the_marginal_gain_counts():
    task = problem(["ticks"], place=Place(1, 1, ["growth"], {"growth": 3}))
    covered = [replace(e, ceiling=10_000 if e.number % 2 else 3000) for e in task.instances]
    search = ladder(replace(task, instances=covered), evolve="parameters")
    records = drive(search, InstantPool(two_families), 300)
    assert search.best().team[0].parameters["decay"] < 0.9
    simplifying = [
        r["changes"]
        for r in children(records)
        if r["changes"].keys().isdisjoint({"preprocess", "eliminate"})
    ]
    assert {changes["growth"] for changes in simplifying} == {3}


def test_a_team_divides_the_families_between_its_members():
    search = ladder(problem(["ticks"], place=Place(team_size=2)), evolve="parameters")
    drive(search, InstantPool(two_families), 400)
    fast, slow = sorted(member.parameters["decay"] for member in search.best().team)
    assert fast < SPACE.stock.parameters["decay"] < slow
