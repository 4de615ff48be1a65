from adssec.evolution.loop import evolve_on
from adssec.evolution.problem import Clock
from adssec.evolution.search import RaceSearch, SearchOptions
from tests.evolution.simulation import InstantPool, options, problem


def test_jobs_in_flight_at_the_deadline_are_finished_and_no_more_start():
    pool = InstantPool(lambda heuristic, case: 1.0, size=4)
    records = evolve_on(
        pool,
        RaceSearch(problem(["ticks"]), options(SearchOptions)),
        seed=1,
        first_id=0,
        evaluations=None,
        clock=lambda: Clock(left=1000 * (len(pool.tasks) < 10), length=1000),
    )
    assert len(list(records)) == len(pool.tasks) == 10


def test_a_job_that_outlasts_the_grace_is_dropped():
    pool = InstantPool(lambda heuristic, case: 1.0, size=4)
    search = RaceSearch(problem(["ticks"]), options(SearchOptions))
    clocks = (Clock(left=left, length=1000) for left in (1000, -9, -11))
    records = evolve_on(pool, search, seed=1, first_id=0, evaluations=None, clock=clocks.__next__)
    assert len(list(records)) == 2 and len(pool.tasks) == 4 and not pool.queue
