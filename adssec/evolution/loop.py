"""The asynchronous steady-state loop: a worker that is free gets a new job at once."""

import random
from collections.abc import Callable, Iterator
from typing import cast

from threadpoolctl import threadpool_limits

from adssec.evolution.problem import Clock, Job, Search
from adssec.records import Evaluation, is_child
from adssec.workers.batches import POLL_SECONDS
from adssec.workers.pool import Done, Pool


def evolve_on(
    pool: Pool,
    search: Search,
    *,
    seed: int,
    first_id: int,
    evaluations: int | None,
    clock: Callable[[], Clock],
) -> Iterator[Evaluation]:
    """Yield each job's journal record, until the search has nothing left to do within its budget.

    Once no time is left, no job starts. Those in flight get a little longer: they are the slow
    ones, and dropping them at once would keep bad news from the search.
    """
    running: dict[int, Job] = {}
    number, children = first_id, search.evaluations
    # The workers have the cores, and NumPy's threads would spin while they wait for one.
    threads = threadpool_limits(1)
    # DEAP draws from the global generator, which belongs to the caller.
    callers_state = random.getstate()
    try:
        while True:
            now = clock()
            while now.left > 0 and len(running) < pool.size:
                # Seeding each draw anew is what lets a resumed run repeat an unbroken one.
                random.seed(f"{seed} {number}")
                now = now._replace(breeding=evaluations is None or children < evaluations)
                if (job := search.propose(number, now, list(running.values()))) is None:
                    break
                running[pool.submit(job.task)] = job
                number += 1
                children += is_child(job.record)
            if not running or now.left < -2 * now.grace:
                return
            if done := pool.collect(POLL_SECONDS):
                yield _conclude(search, running.pop(done.ticket), done)
    finally:
        random.setstate(callers_state)
        threads.restore_original_limits()
        if running:
            pool.cancel()


def _conclude(search: Search, job: Job, done: Done) -> Evaluation:
    result = done.result
    fields = {
        "type": "evaluation",
        **job.record,
        "status": result["status"],
        **search.judge(job, result),
        "runs": result["runs"],
        "worker": done.worker,
        "busy": round(done.seconds, 6),
        "compile_seconds": result["compile_seconds"],
    }
    record = cast(Evaluation, fields)
    for run in result["runs"]:
        run["instance"], run["shuffle"] = job.cases[run.pop("step")]
    if result["message"]:
        record["message"] = result["message"]
    search.apply(record)
    record["best"] = search.standing()
    return record
