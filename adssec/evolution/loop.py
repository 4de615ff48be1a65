"""The asynchronous steady-state loop: a worker that is free gets a new job at once."""

import random
from collections.abc import Callable, Iterator
from typing import cast

from threadpoolctl import threadpool_limits

from adssec.evolution.problem import Job, RunningJobs, Search
from adssec.records import Evaluation
from adssec.workers.batches import POLL_SECONDS
from adssec.workers.pool import Done, Pool


def evolve_on(
    pool: Pool,
    search: Search,
    *,
    seed: int,
    first_id: int,
    evaluations: int | None,
    progress: Callable[[], float],
    out_of_time: Callable[[], bool],
) -> Iterator[Evaluation]:
    """Yield each job's journal record, until the search has this many evaluations.

    Once `out_of_time` says so, no job starts. Those in flight are finished: they are the slow ones,
    and dropping them would keep bad news from the search.
    """
    running = RunningJobs()
    number = first_id
    children = search.evaluations
    # The workers have the cores, and NumPy's threads would spin while they wait for one.
    threads = threadpool_limits(1)
    # DEAP draws from the global generator, which belongs to the caller.
    callers_state = random.getstate()
    try:
        while True:
            places = 0 if out_of_time() else pool.size
            while len(running) < places and (evaluations is None or children < evaluations):
                # Seeding each draw anew is what lets a resumed run repeat an unbroken one.
                random.seed(f"{seed} {number}")
                if (job := search.propose(number, progress(), running)) is None:
                    break
                running.add(pool.submit(job.task), job)
                number += 1
                children += "extends" not in job.record
            if not running:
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
    best = search.best()
    record["best"] = {"id": best.id, "score": round(best.score, 6)}
    return record
