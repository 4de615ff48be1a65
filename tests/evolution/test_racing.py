import math
from dataclasses import replace
from statistics import fmean

import pytest

from adssec.evolution.problem import Place
from adssec.evolution.racing import RacingOptions, RacingSearch
from adssec.solvers.interface import Outcome
from tests.evolution.simulation import (
    SPACE,
    STOCK_COST,
    CostModel,
    InstantPool,
    drive,
    luck,
    options,
    problem,
)


def racing(task=None, **values):
    return RacingSearch(task or problem(["ticks"]), options(RacingOptions, **values))


def true_cost(heuristic):
    """The stock solver costs 1. A slower decay and the `size` terminal each help."""
    decay = abs(math.log((1 - heuristic.parameters["decay"]) / 0.002)) / math.log(25)
    return (0.5 + decay / 2) * (0.8 if "size" in heuristic.formulas["score"] else 1)


def noisy(heuristic, case):
    return true_cost(heuristic) * luck(heuristic, case, 0.1)


def children(records):
    return [record for record in records if "extends" not in record]


def runs(records):
    return sum(len(record["runs"]) for record in records)


def test_it_finds_the_gains_through_noise_and_tries_nothing_twice():
    search = racing(without=["seeds"])
    records = children(drive(search, InstantPool(noisy, size=3), 900))
    assert true_cost(search.best().team[0]) < 0.5
    assert len({frozenset(record["changes"].items()) for record in records}) == 900


def test_racing_drops_losers_early():
    def worse(heuristic, case):
        return 1.6 * luck(heuristic, case, 0.1)

    raced, full = (drive(racing(without=w), InstantPool(worse), 30) for w in ([], ["racing"]))
    assert runs(raced) < runs(full) / 4


def test_a_lucky_baseline_does_not_cost_a_good_child_the_race():
    task = problem(["ticks"], starts=[SPACE.checked({"decay": 0.9})])
    lucky = [
        replace(e, baseline=e.baseline | {"outcome": "sat", "ticks": 30}) for e in task.instances
    ]
    task = replace(task, instances=[*lucky[:3], *task.instances[3:]])

    def better(heuristic, case):
        return 0.1 if int(case.path) < 3 else 0.6

    class Satisfiable(CostModel):
        def run(self, case, limits, limit):
            result = super().run(case, limits, limit)
            lucky = int(case.path) < 3 and result.outcome == Outcome.UNSAT
            return replace(result, outcome=Outcome.SAT) if lucky else result

    for seed in range(10):
        pool = InstantPool(better)
        pool.model = Satisfiable(better)
        assert drive(racing(task), pool, 1, seed=seed)[0]["survived"]


def test_no_lucky_score_lasts():
    def all_alike(heuristic, case):
        return luck(heuristic, case, 0.3)

    def records_of(without):
        """Late wins are few, so they are counted over several searches."""
        searches = [racing(without=without) for _ in range(5)]
        runs = [drive(s, InstantPool(all_alike), 500, seed=k) for k, s in enumerate(searches)]
        return searches, sum(each["survived"] for run in runs for each in children(run)[250:])

    # On fixed cases the luckiest child soon blocks all others, with a score that is not true.
    stuck, late_wins = records_of(["epochs"])
    assert fmean(search.best().score for search in stuck) < 0.85
    moving, more_late_wins = records_of([])
    assert more_late_wins > late_wins
    champions = [fmean(search.population.champion.costs.values()) for search in moving]
    assert fmean(champions) > 0.9 * STOCK_COST


def test_later_windows_use_shuffles():
    records = drive(racing(), InstantPool(noisy), 200)
    assert max(run["shuffle"] for record in records for run in record["runs"]) > 0
    records = drive(racing(without=["shuffles"]), InstantPool(noisy), 200)
    assert max(run["shuffle"] for record in records for run in record["runs"]) == 0


def test_a_child_that_behaves_as_its_parent_is_dropped_after_a_probe():
    records = drive(racing(), InstantPool(lambda *_: 1), 20)
    assert {(record["status"], len(record["runs"])) for record in records} == {("twin", 1)}


@pytest.mark.parametrize("outcome", [Outcome.TIMEOUT, Outcome.CRASH, Outcome.MEMORY, Outcome.SAT])
def test_a_quick_failure_never_survives(outcome):
    search = racing()
    assert not any(r["survived"] for r in drive(search, InstantPool(lambda *_: outcome), 20))
    assert search.best().id is None


@pytest.mark.parametrize(
    ("what", "allowed"), [("score", {"score"}), ("parameters", SPACE.parameters)]
)
def test_only_the_chosen_parts_evolve(what, allowed):
    records = drive(racing(evolve=what), InstantPool(noisy), 80)
    changed = {name for record in records for name in record["changes"]}
    assert changed
    assert changed <= set(allowed)


def test_the_users_heuristics_come_first():
    search = racing(problem(["ticks"], starts=[SPACE.checked({"score": "s + g / (size + 7)"})]))
    (first,) = drive(search, InstantPool(noisy), 1)
    assert first["changes"] == {"score": "s + g / (size + 7)"}


def test_more_workers_than_individuals_are_all_kept_busy():
    pool = InstantPool(noisy, size=100)
    drive(racing(), pool, 400)
    assert set(pool.loads[:300]) == {100}


def test_replaying_the_journal_continues_the_search_exactly():
    whole = drive(racing(), InstantPool(noisy), 260)
    assert any("extends" in record for record in whole[:200])
    resumed = racing()
    for record in whole[:200]:
        resumed.apply(dict(record))
    rest = drive(resumed, InstantPool(noisy), 260, first_id=200)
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
    search = racing(replace(task, instances=covered), evolve="parameters")
    records = drive(search, InstantPool(two_families), 300)
    assert search.best().team[0].parameters["decay"] < 0.9
    simplifying = [
        r["changes"]
        for r in children(records)
        if r["changes"].keys().isdisjoint({"preprocess", "eliminate"})
    ]
    assert {changes["growth"] for changes in simplifying} == {3}


def test_a_team_divides_the_families_between_its_members():
    search = racing(problem(["ticks"], place=Place(team_size=2)), evolve="parameters")
    drive(search, InstantPool(two_families), 400)
    fast, slow = sorted(member.parameters["decay"] for member in search.best().team)
    assert fast < SPACE.stock.parameters["decay"] < slow


def test_a_seed_that_suits_half_the_family_survives_the_other_half():
    task = problem(["ticks"], instances=10, starts=[SPACE.checked({"decay": 0.9})])

    def specialist(heuristic, case):
        return 0.3 if int(case.path) % 2 else 1.45

    for seed in range(20):
        assert drive(racing(task), InstantPool(specialist), 1, seed=seed)[0]["survived"]


def test_beside_a_member_a_specialist_seed_outlasts_one_unlucky_case():
    task = problem(["ticks"], instances=20, starts=[SPACE.checked({"decay": 0.9})])
    # The member is slow on one case of the first window, where only the stock solver is quick.
    covered = [
        replace(each, ceiling=STOCK_COST * (5 if each.number == 0 else 1))
        for each in task.instances
    ]

    def specialist(heuristic, case):
        return 0.1 if int(case.path) % 2 else 9

    for seed in range(20):
        search = racing(replace(task, instances=covered))
        drive(search, InstantPool(specialist), 1, seed=seed)
        assert search.best().team[0].parameters["decay"] == 0.9
