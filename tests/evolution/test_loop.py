from adssec.evolution.ladder import LadderOptions, LadderSearch
from adssec.evolution.loop import evolve_on
from tests.evolution.simulation import InstantPool, options, problem


def test_jobs_in_flight_at_the_deadline_are_finished_and_no_more_start():
    pool = InstantPool(lambda heuristic, case: 1.0, size=4)
    records = evolve_on(
        pool,
        LadderSearch(problem(["ticks"]), options(LadderOptions)),
        seed=1,
        first_id=0,
        evaluations=None,
        progress=lambda: 0,
        out_of_time=lambda: len(pool.tasks) >= 10,
    )
    assert len(list(records)) == len(pool.tasks) == 10
