"""What the race promises, whatever the sampler proposes."""

from collections import defaultdict
from dataclasses import replace

import pytest

from adssec.evolution.cases import Cases
from adssec.evolution.features import Describer
from adssec.evolution.guide import Guide
from adssec.evolution.problem import Clock
from adssec.evolution.table import Contender, paired
from adssec.records import PRUNING, is_child
from adssec.solvers.interface import Outcome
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

SIZES = [0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7]
SWITCH = SPACE.checked({"initial_phase": True})


def winner(search):
    return search.winner()[0].team[0]


def test_an_unfinished_run_never_beats_a_finished_one_and_ties_with_another():
    ours, theirs = (
        Contender(n, (), row=row)
        for n, row in enumerate([{0: -3, 1: -1, 2: -1, 3: 1}, {0: 1, 1: 9, 2: -5}])
    )
    cases, own, other = paired(ours, theirs)
    assert (cases, own.tolist(), other.tolist()) == ([0, 1, 2], [6, 9, 10], [1, 9, 10])


def test_nobody_leads_on_cases_that_it_has_dodged():
    search, met, incumbent = race(problem(["ticks"], 20)), defaultdict(set), None
    met[None] = {(number, 0) for number in range(12)}
    crowned = 0
    for record in drive(search, InstantPool(noisy), 200):
        met[record.get("extends", record["id"])] |= {
            (r["instance"], r["shuffle"]) for r in record["runs"]
        }
        if record["best"]["id"] != incumbent:
            incumbent, crowned = record["best"]["id"], crowned + 1
            assert met[incumbent] >= {(number, 0) for number in range(20)}
    assert crowned >= 2


@pytest.mark.parametrize("seed", range(4))
def test_a_switch_that_is_a_disaster_on_a_few_files_does_not_win(seed):
    def cost(heuristic, case):
        effect = 0.3 if (int(case.path) + 3 * seed) % 10 else 50
        return (effect if heuristic.parameters["initial_phase"] else 1) * luck(heuristic, case, 0.2)

    search = race(problem(["ticks"], 20, starts=[SWITCH], seconds=200, cutoff=15))
    drive(search, InstantPool(cost), 60, seed=seed)
    assert not winner(search).parameters["initial_phase"]


def test_the_stock_solver_goes_first_and_at_once_where_the_incumbent_timed_out():
    search = race(problem(["ticks"], 30))
    contest = search.race
    timeout = -abs(contest.stock.row[0])
    own = dict.fromkeys(range(28), 1.0) | {28: timeout, 29: timeout}
    contest.crown(Contender(1, (SWITCH,), row=own))
    assert [case for case, _ in contest.owed(contest.stock, (), 2)] == [28, 29]
    assert contest.score < 1 and contest.is_in_doubt


def test_a_gain_on_two_groups_does_not_outweigh_a_loss_on_the_rest():
    def cost(heuristic, case):
        effect = 0.05 if int(case.path) < 2 else 1.1
        return (effect if heuristic.parameters["initial_phase"] else 1) * luck(
            heuristic, case, 0.02
        )

    search = race(problem(["ticks"], starts=[SWITCH]))
    drive(search, InstantPool(cost), 1)
    assert leader(search) == SPACE.stock


def test_a_change_that_pays_only_on_cheap_cases_does_not_win():
    def cost(heuristic, case):
        size = SIZES[int(case.path)]
        effect = (0.4 if size < 1 else 1.6) if heuristic.parameters["initial_phase"] else 1
        return size * effect * luck(heuristic, case, 0.2)

    search = race(problem(["ticks"], sizes=SIZES, starts=[SWITCH]))
    drive(search, InstantPool(cost), 60)
    assert not winner(search).parameters["initial_phase"]


def test_equal_solvers_hardly_ever_displace_the_stock_one():
    def stays(seed):
        search = race(problem(["ticks"], 20))
        drive(search, InstantPool(lambda h, case: luck(h, case, 0.3)), 60, seed=seed)
        return winner(search) == SPACE.stock

    assert sum(map(stays, range(12))) >= 11


def test_the_evidence_grows_with_the_search_and_the_gain_is_measured_on_it():
    search = race(without=["seeds"])
    records = drive(search, InstantPool(noisy, size=3), 500)
    assert search.race.size > 2 * len(search.problem.instances)
    assert true_cost(winner(search)) < 0.55
    assert records[-1]["best"]["score"] == pytest.approx(true_cost(leader(search)), rel=0.1)
    assert any(record["best"]["rising"] for record in records)


def test_a_large_family_is_used_whole():
    task = problem(["ticks"], 300, seconds=1e6, workers=2000)
    records = drive(race(task), InstantPool(lambda h, case: luck(h, case, 0.02)), 160)
    assert len({run["instance"] for record in records for run in record["runs"]}) >= 288


def test_a_part_stays_only_if_it_pays_and_its_worth_is_measured():
    def cost(heuristic, case):
        gain = 0.5 if heuristic.parameters["initial_phase"] else 1
        return gain * (1.15 if heuristic.parameters["vivify"] else 1) * luck(heuristic, case, 0.02)

    start = SPACE.checked({"initial_phase": True, "vivify": True, "decay": 0.9})
    search = race(problem(["ticks"], starts=[start]))
    drive(search, InstantPool(cost), 1)
    found, (worth,) = search.winner()
    assert found.team == (SWITCH,)
    assert (worth["part"], worth["cost"]) == ("initial_phase", pytest.approx(2, rel=0.1))


def test_a_family_that_the_stock_solver_cannot_finish_finds_its_specialist():
    task = problem(["ticks"], seconds=1200, cutoff=30)
    unfinished = {"outcome": "timeout", "seconds": 3, "ticks": 30_000}
    task = replace(task, instances=[replace(e, baseline=unfinished) for e in task.instances])

    def cost(heuristic, case):
        return (2 if heuristic.parameters["lookahead"] else 1000) * luck(heuristic, case, 0.5)

    records = drive(search := race(task), InstantPool(cost), 20)
    assert winner(search).parameters["lookahead"]
    assert max(run["seconds"] for record in records for run in record["runs"]) <= 30.01


@pytest.mark.parametrize("outcome", [Outcome.TIMEOUT, Outcome.CRASH, Outcome.MEMORY, Outcome.SAT])
def test_a_quick_failure_is_never_rewarded(outcome):
    search = race()
    records = drive(search, InstantPool(lambda h, _: 1 if h == SPACE.stock else outcome), 20)
    assert not any(record["survived"] for record in records if record.get("extends", 0) is not None)
    assert [each.id for each in search.finalists()] == [None]


@pytest.mark.parametrize("outcome", [Outcome.CRASH, Outcome.SAT])
def test_one_fault_disqualifies_even_the_incumbent(outcome):
    def cost(heuristic, case):
        if heuristic != SWITCH:
            return 1
        return outcome if case.shuffle else 0.1

    search = race(problem(["ticks"], starts=[SWITCH]))
    records = drive(search, InstantPool(cost), 400)
    assert any(record["best"]["score"] < 0.2 for record in records)
    assert SWITCH not in [each.team[0] for each in search.finalists()]


@pytest.mark.parametrize("outcome", [Outcome.CRASH, Outcome.MEMORY, Outcome.TIMEOUT])
def test_a_file_on_which_everyone_fails_is_booked_and_the_search_goes_on(outcome):
    def cost(heuristic, case):
        if case.path == "12":
            return outcome
        return (0.3 if heuristic.parameters["initial_phase"] else 1) * luck(heuristic, case, 0.1)

    search = race(problem(["ticks"], 14, starts=[SWITCH], cutoff=5))
    records = drive(search, InstantPool(cost), 20)
    assert sum(record.get("extends", 0) is None for record in records) < 15
    assert winner(search).parameters["initial_phase"]


def test_files_that_nobody_finishes_do_not_hide_a_gain_on_the_rest():
    def cost(heuristic, case):
        gain = 0.8 if heuristic.parameters["initial_phase"] else 1
        return 1000 if int(case.path) >= 12 else gain * luck(heuristic, case, 0.02)

    search = race(problem(["ticks"], 16, starts=[SWITCH], cutoff=30))
    drive(search, InstantPool(cost), 1)
    assert winner(search) == SWITCH


def test_no_run_goes_far_past_the_end_of_the_time():
    job = race(problem(["ticks"], 20, seconds=1000, cutoff=50)).propose(0, Clock(0.9, 3, 1000), [])
    assert job.task["steps"][0]["seconds"] <= 13


def test_replaying_the_journal_continues_the_search_exactly():
    whole = drive(race(), InstantPool(noisy), 150)
    assert whole[120]["best"]["id"] is not None
    resumed = race()
    for record in whole[:120]:
        resumed.apply(dict(record))
    rest = drive(resumed, InstantPool(noisy), 150, first_id=120)
    for record in (*whole, *rest):
        del record["compile_seconds"]
    assert rest == whole[120:]


def test_parts_that_never_change_a_run_go_however_much_luck_there_is():
    def cost(heuristic, case):
        acting = SWITCH if heuristic.parameters["initial_phase"] else SPACE.stock
        return (0.3 if acting == SWITCH else 1) * luck(acting, case, 0.6)

    idle = {"decay": 0.9, "vivify": True, "keep": "size", "lucky": True}
    search = race(problem(["ticks"], 20, starts=[SWITCH.with_parts(idle)]))
    drive(search, InstantPool(cost), 40)
    assert winner(search) == SWITCH


def test_a_gain_in_total_is_exported_though_most_small_files_get_slower():
    sizes = [0.03] * 14 + [3] * 6

    def cost(heuristic, case):
        size = sizes[int(case.path)]
        effect = (0.2 if size > 1 else 5) if heuristic.parameters["initial_phase"] else 1
        return size * effect * luck(heuristic, case, 0.1)

    search = race(problem(["ticks"], sizes=sizes, starts=[SWITCH]))
    drive(search, InstantPool(cost), 60)
    assert winner(search).parameters["initial_phase"]


def test_a_child_that_cracks_an_untried_instance_gets_the_credit():
    cases, stock = Cases(problem(["ticks"], 20)), Contender(None, (SPACE.stock,))
    guide, child = (
        Guide(cases, Describer(SPACE), stock),
        Contender(1, (SPACE.checked({"xors": True}),)),
    )
    for case in range(6):
        guide.learn(stock, case, -20_000, "")
    guide.meet(child, stock, is_whole=False)
    guide.learn(child, 15, 100, "unsat")
    guide.rank([child])
    assert guide.standings[child].mean < -1


def test_a_quick_challenger_sends_nobody_to_the_cutoff():
    def cost(heuristic, case):
        return 0.01 if heuristic == SWITCH else 1000

    instances = [
        replace(each, baseline=each.baseline and each.baseline | {"outcome": "timeout"})
        for each in problem(["ticks"], sizes=[2] * 16).instances
    ]
    task = replace(problem(["ticks"], starts=[SWITCH], seconds=200, cutoff=50), instances=instances)
    search = race(task)
    runs = [run for record in drive(search, InstantPool(cost), 1) for run in record["runs"]]
    assert winner(search) == SWITCH and max(run["seconds"] for run in runs) < 5


def test_a_gain_on_the_dear_groups_is_not_vetoed_by_cheap_ones_that_cost_the_same():
    sizes = [2, 2, 0.05] * 4

    def cost(heuristic, case):
        size = sizes[int(case.path)]
        return size * (0.5 if size > 1 and heuristic.parameters["initial_phase"] else 1)

    search = race(problem(["ticks"], sizes=sizes, starts=[SWITCH]))
    drive(search, InstantPool(cost), 1)
    assert leader(search) == SWITCH


def test_the_dearest_instances_do_not_take_nearly_all_of_the_childrens_time():
    sizes = [0.5] * 6 + [4] * 6

    def cost(heuristic, case):
        return sizes[int(case.path)] * luck(heuristic, case, 0.1)

    records = drive(race(problem(["ticks"], sizes=sizes)), InstantPool(cost), 150)
    runs = [run for record in records if is_child(record) for run in record["runs"]]
    on_dear = sum(run["ticks"] for run in runs if sizes[run["instance"]] > 1)
    assert on_dear < 0.7 * sum(run["ticks"] for run in runs)


def test_the_largest_cut_is_tried_first_and_no_size_twice():
    names = ["initial_phase", "vivify", "lucky", "sweep"]
    names += ["substitute", "short_first", "chronological", "shrink"]
    helpful = {name: not SPACE.stock.parameters[name] for name in names}

    def cost(heuristic, case):
        kept = sum(heuristic.parameters[name] == helpful[name] for name in names)
        return 0.7**kept * luck(heuristic, case, 0.05)

    search = race(problem(["ticks"], starts=[SPACE.checked(helpful)]))
    records = drive(search, InstantPool(cost), 1)
    cuts = [len(record["edits"]) for record in records if record["operator"] == PRUNING]
    assert cuts == [6, 4, 2] + [1] * 8
