"""How many results a second the master takes from 1,023 simulated workers, as a run grows.

    python benchmarks/master_rate.py --seconds 0.05 --time 55

It breeds, judges, encodes and journals as in a real run. Each row is a stretch of the search.
"""

import argparse
import itertools
import resource
from typing import NamedTuple

from common import show
from simulated import LARGE, Family, Workers, simulate

from adssec.runs.journal import Record

STRETCHES = 5


class Moment(NamedTuple):
    seconds: float
    idle_master_seconds: float
    busy_worker_seconds: float
    runs: int
    megabytes: int


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seconds", type=float, default=0.05, help="of the median instance")
    parser.add_argument("--time", type=float, default=55)
    parser.add_argument("--workers", type=int, default=1023)
    options = parser.parse_args()
    moments: list[Moment] = []

    def hear(record: Record, workers: Workers) -> None:
        if record["type"] == "evaluation":
            runs = len(record["runs"]) + (moments[-1].runs if moments else 0)
            memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
            idle, busy = workers.idle_master_seconds, workers.busy_seconds()
            moments.append(Moment(record["t"], idle, busy, runs, memory))

    simulate(
        options.workers,
        Family(1, LARGE._replace(median_seconds=options.seconds)),
        hear,
        time=options.time,
    )
    # The last result of each worker comes after the search has stopped giving out jobs.
    fed = len(moments) - options.workers
    rows = []
    for start, end in itertools.pairwise(fed * n // STRETCHES for n in range(STRETCHES + 1)):
        seconds, idle, busy, runs, _ = (
            b - a for a, b in zip(moments[start], moments[end], strict=True)
        )
        rows.append(
            {
                "Results": f"{start} to {end}",
                "Results a second": round((end - start) / seconds),
                "Runs a second": round(runs / seconds),
                "Master's ms for a result": 1000 * (seconds - idle) / (end - start),
                "Workers busy": f"{busy / seconds / options.workers:.0%}",
                "Peak MB": moments[end].megabytes,
            }
        )
    show(f"{options.workers} workers, instances of {options.seconds:g} s", rows)


if __name__ == "__main__":
    main()
