"""What a pool costs: CPU use of idle workers, how busy it keeps them, and the master's rate.

    mpirun -n 32 python benchmarks/idle_ranks.py
    python benchmarks/idle_ranks.py --workers 31

Tasks sleep instead of computing, so that 31 workers can be measured on a few cores.
"""

import argparse
import os
import time

from adssec.workers.launch import run_with_pool
from adssec.workers.pool import Done, Plain, Pool


def handle(task: Plain) -> Plain:
    if task["sleep"]:
        time.sleep(task["sleep"])
    return {"cpu": time.process_time(), "pid": os.getpid()}


def collect(pool: Pool) -> Done:
    if done := pool.collect(120):
        return done
    raise TimeoutError("no worker answered")


def workers_cpu_seconds(pool: Pool) -> float:
    for _ in range(pool.size):
        pool.submit({"sleep": 0})
    results = [collect(pool).result for _ in range(pool.size)]
    assert len({result["pid"] for result in results}) == pool.size
    return float(sum(result["cpu"] for result in results))


def idle_use(pool: Pool, seconds: float) -> tuple[float, float]:
    """The shares of one core that all workers together, and the master, use with nothing to do."""
    workers, master = workers_cpu_seconds(pool), time.process_time()
    pool.collect(seconds)
    master = time.process_time() - master
    return (workers_cpu_seconds(pool) - workers) / seconds, master / seconds


def under_load(pool: Pool, task_seconds: float, seconds: float) -> tuple[float, float]:
    """The share of time that workers spend in tasks, and the results per second."""
    queued = 2 * pool.size
    for _ in range(queued):
        pool.submit({"sleep": task_seconds})
    # A window from each worker's first result to its last leaves out the ramps at both ends.
    first: dict[int, float] = {}
    last: dict[int, float] = {}
    busy, count, started = 0.0, 0, time.monotonic()
    while (now := time.monotonic()) < started + seconds:
        done = collect(pool)
        last[done.worker] = time.monotonic()
        busy += done.seconds if done.worker in first else 0
        first.setdefault(done.worker, last[done.worker])
        count += 1
        pool.submit({"sleep": task_seconds})
    while pool.pending:
        collect(pool)
    return busy / (sum(last.values()) - sum(first.values())), count / (now - started)


def measure(pool: Pool, seconds: float) -> None:
    print(f"{pool.size} workers, {seconds:g} s per figure")
    workers, master = idle_use(pool, seconds)
    print(f"idle: workers use {workers:.1%} of one core (target: under 10%), master {master:.1%}")
    for task_seconds in (0.05, 0.3):
        busy, _ = under_load(pool, task_seconds, seconds)
        print(f"{task_seconds * 1000:g} ms tasks: workers are {busy:.1%} busy (target: 95%)")
    print(f"empty tasks: {under_load(pool, 0, seconds)[1]:.0f} results a second (target: 1000)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="per figure; at least 1")
    parser.add_argument("--workers", type=int, help="without a launcher")
    arguments = parser.parse_args()
    run_with_pool(
        "idle_ranks:handle", lambda pool: measure(pool, arguments.seconds), arguments.workers
    )


if __name__ == "__main__":
    main()
