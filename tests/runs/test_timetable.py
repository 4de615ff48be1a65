from types import SimpleNamespace

import pytest

from adssec.heuristics.named import engine_space
from adssec.runs.timetable import cutoff_to_fit, least_test_rounds, plan, validation_to_fit


def ten_minutes(workers, cutoff):
    return SimpleNamespace(
        end=600,
        space=engine_space("modern"),
        settings=SimpleNamespace(cutoff=cutoff),
        pool=SimpleNamespace(size=workers),
        run=SimpleNamespace(command="evolve"),
        numbers_in=lambda name: range(6),
    )


@pytest.mark.parametrize(("seconds", "workers", "finalists"), [(0.2, 2, 3), (4, 2, 1), (3, 32, 3)])
def test_validation_takes_the_finalists_that_it_can_afford(seconds, workers, finalists):
    count, cutoff = validation_to_fit(ten_minutes(workers, 60), [seconds] * 20, 0.8)
    assert count == finalists
    assert 2 * seconds < cutoff <= 30 / (1 + count)


def test_validation_keeps_its_time_when_the_training_instances_are_easy():
    times = plan(ten_minutes(1, 60), [0.01] * 20, 0.2, (0, 600))
    assert times.validation - times.search == pytest.approx(15)
    assert times.search > 0.9 * 600


@pytest.mark.parametrize("workers", [2, 8])
def test_the_plan_leaves_a_hard_familys_test_time_to_finish_its_runs(workers):
    session = ten_minutes(workers, 10)
    seconds = [8.0] * 20
    times = plan(session, seconds, 0.3, (0, 600))
    # Building the exported solvers comes in between.
    session.now = lambda: times.pruning + 9
    assert cutoff_to_fit(session, seconds, 2 * least_test_rounds(session), times.test) == 10
