from types import SimpleNamespace

import pytest

from adssec.runs.timetable import cutoff_to_fit, least_test_rounds, plan


@pytest.mark.parametrize("workers", [2, 8])
def test_the_plan_leaves_a_hard_familys_test_time_to_finish_its_runs(workers):
    session = SimpleNamespace(
        end=600,
        settings=SimpleNamespace(cutoff=10),
        pool=SimpleNamespace(size=workers),
        run=SimpleNamespace(command="evolve"),
        numbers_in=lambda name: range(6),
    )
    seconds = [8.0] * 20
    times = plan(session, seconds, 0.3, (0, 600))
    # Building the exported solvers comes in between.
    session.now = lambda: times.pruning + 9
    assert cutoff_to_fit(session, seconds, 2 * least_test_rounds(session), times.test) == 10
