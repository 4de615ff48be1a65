from types import SimpleNamespace

import pytest

from adssec.heuristics.named import engine_space
from adssec.stages.timetable import cutoff_to_fit, least_test_rounds, start_of_test


def ten_minutes(workers, cutoff):
    return SimpleNamespace(
        end=600,
        space=engine_space("modern"),
        settings=SimpleNamespace(cutoff=cutoff),
        pool=SimpleNamespace(size=workers),
        numbers_in=lambda name: range(6),
    )


def test_an_easy_test_leaves_the_search_nearly_all_of_the_time():
    assert start_of_test(ten_minutes(1, 60), [0.01] * 20, 0.2, (0, 600)) > 590


def test_training_files_that_stand_in_for_a_test_get_no_time_for_a_claim():
    session, seconds = ten_minutes(1, 60), [8.0] * 20
    with_test = start_of_test(session, seconds, 0.3, (0, 600))
    session.numbers_in = lambda name: range(6 * (name == "training"))
    assert with_test < 550 < start_of_test(session, seconds, 0.3, (0, 600))


@pytest.mark.parametrize("workers", [2, 8])
def test_a_hard_familys_test_gets_the_time_to_finish_its_runs(workers):
    session, seconds = ten_minutes(workers, 10), [8.0] * 20
    left = 600 - start_of_test(session, seconds, 0.3, (0, 600))
    assert cutoff_to_fit(session, seconds, 0.3, 1, left) == 10


def test_a_test_that_cannot_fit_lowers_its_cutoff():
    session = ten_minutes(1, 30)
    cutoff = cutoff_to_fit(session, [100.0] * 20, 1, 1, 70)
    assert 4 < cutoff <= 70 / 2 / least_test_rounds(session)
