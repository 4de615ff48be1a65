import math
from dataclasses import replace
from statistics import fmean

import pytest

from adssec.evolution.problem import Place
from adssec.evolution.racing import RacingOptions, RacingSearch
from adssec.solvers.interface import Outcome
from tests.evolution.simulation import SPACE, InstantPool, drive, luck, options, problem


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
    search = racing(task)
    job = search.propose(0, 0, [])
    assert [number for number, _ in job.cases[:4] if number < 3] == []
    assert job.task["steps"][-1]["weight"] < 1


def test_no_lucky_score_lasts():
    def all_alike(heuristic, case):
        return luck(heuristic, case, 0.3)

    def last_scores(without):
        searches = [racing(without=without) for _ in range(3)]
        for seed, search in enumerate(searches):
            drive(search, InstantPool(all_alike), 250, seed=seed)
        return fmean(search._finalist(search.population.champion).score for search in searches)

    assert last_scores(["epochs"]) < 0.9 < last_scores([])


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
    slow_decay = heuristic.parameters["decay"] > 0.98
    fast_decay = heuristic.parameters["decay"] < 0.9
    return (0.3 if (slow_decay, fast_decay)[int(case.path) % 2] else 1) * luck(
        heuristic, case, 0.02
    )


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
    assert fast < 0.9 < 0.98 < slow
