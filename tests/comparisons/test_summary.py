import random

import pytest

from adssec.comparisons.folder import Conditions
from adssec.comparisons.runtimes import judge_runs, runtime_table
from adssec.comparisons.summary import summarise


def record(instance, solver, seconds=1.0, outcome="sat", **extra):
    run = {"instance": str(instance), "solver": solver, "repeat": 1, "outcome": outcome}
    return run | {"seconds": seconds, "wall_seconds": seconds} | extra


def summary_of(records, threads=1, group=str):
    runs = judge_runs(records, Conditions(10.0, threads, None))
    return summarise(
        runtime_table(runs), {run["instance"]: group(run["instance"]) for run in runs}
    ).set_index("solver")


def test_scores_worked_out_by_hand():
    summary = summary_of(
        [
            *(record("x", "a", 2), record("x", "a", 4, repeat=2), record("y", "a", 10.5)),
            *(record("x", "b", 5), record("y", "b", 1), record("y", "b", 0, "crash", repeat=2)),
        ]
    )
    columns = ["solved", "timeouts", "crashes", "total_seconds", "par2", "par10"]
    assert summary.loc["a", columns].tolist() == [1, 1, 0, 13, 11.5, 51.5]
    assert summary.loc["b", columns].tolist() == [1.5, 0, 0.5, 10.5, 7.75, 27.75]
    assert summary.loc["virtual best", "par2"] == 6.75
    assert summary.loc["b", "speedup"] == pytest.approx(11.5 / 7.75)


def test_verdicts():
    rng = random.Random(1)
    factors = {"first": 1, "same": 1, "half": 0.5, "double": 2}
    records = [
        record(n, solver, n / 10 * factor * rng.uniform(0.9, 1.1))
        for n in range(1, 21)
        for solver, factor in factors.items()
    ]
    assert summary_of(records)["verdict"].tolist()[:4] == [
        *("baseline", "no difference", "faster", "slower")
    ]


def test_siblings_are_one_piece_of_evidence_and_the_tail_is_shown():
    records = [record(n, s, t) for n in range(10, 40) for s, t in [("a", 4), ("b", 1)]]
    records[-1]["seconds"] = 8
    apart = summary_of(records).loc["b"]
    assert apart[["verdict", "slower", "worst_instance"]].tolist() == ["faster", 1, "39"]
    assert apart["worst_speedup"] == 0.5
    joined = summary_of(records, group=lambda name: name[0]).loc["b"]
    assert joined[["verdict", "groups", "groups_needed"]].tolist() == ["too few groups", 3, 3]
    assert joined[["speedup_low", "speedup_high"]].isna().all()


def test_a_steady_but_tiny_gap_is_no_difference():
    records = [record(n, s, n * f) for n in range(1, 9) for s, f in [("a", 1), ("b", 1.01)]]
    assert summary_of(records).loc["b", "verdict"] == "no difference"


def test_a_model_settles_a_dispute_and_the_liar_leaves_the_virtual_best():
    disputed = [record("x", "a"), record("x", "b", 0.1, "unsat")]
    assert summary_of(disputed)["disputed"].tolist() == [1, 1, 1]
    disputed[0]["model_checked"] = True
    summary = summary_of([*disputed, record("y", "a", 3, "unsat"), record("y", "b", 0.1, "unsat")])
    assert summary["wrong"].tolist() == [0, 1, 0]
    assert summary.loc["b", "verdict"] == "wrong answers"
    assert summary.loc["virtual best", "par2"] == 2


def test_threads_switch_to_the_wall_clock():
    records = [record("x", "a", 12, wall_seconds=3.0)]
    assert summary_of(records).loc["a", "solved"] == 0
    assert summary_of(records, threads=4).loc["a", "par2"] == 3
