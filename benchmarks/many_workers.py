"""What more workers gain, in simulation: the time to a fixed quality, and how busy they are.

    python benchmarks/many_workers.py --seconds 1 --time 60

The family's median instance takes `--seconds`. A run with 31 workers or more gets `--time`, and one
with fewer as many worker-seconds as 31. Runs that are on record are not repeated.
"""

import argparse
import json
import math
from collections import Counter
from pathlib import Path
from statistics import fmean, geometric_mean

from common import show
from simulated import LUCK, Family, Workers, simulate

from adssec.runs.journal import Record

# The quality is reached once the leader's true cost stays below this share of the stock solver's.
QUALITY = 0.8
STAGES = ("baseline", "search", "validation", "ablation", "test")


def one_run(workers: int, family: Family, budget: float) -> Record:
    costs: dict[int | None, float] = {None: 1.0}
    busy: Counter[str] = Counter()
    spans: dict[str, list[float]] = {}
    found: Record = {"reached": None}

    def hear(record: Record, _: Workers) -> None:
        if "busy" in record:
            stage, end = record.get("stage", "search"), record["t"]
            busy[stage] += record["busy"]
            spans.setdefault(stage, [end - record["busy"], end])[1] = end
        if record["type"] == "evaluation":
            costs[record["id"]] = family.cost(record["changes"])
            is_good = costs[record["best"]["id"]] <= QUALITY
            found["reached"] = (found["reached"] or record["t"]) if is_good else None
        elif record["type"] == "result":
            found.update(winner=family.cost(record["winner"]["changes"]), end=record["t"])

    simulate(workers, family, hear, time=budget, seed=family.seed)
    shares = {stage: busy[stage] / workers / (end - start) for stage, (start, end) in spans.items()}
    whole = busy.total() / workers / found["end"]
    return found | {"busy": shares | {"whole run": whole}, "results": len(costs) - 1}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--luck", type=float, default=LUCK, help="0.8 is like a satisfiable family")
    parser.add_argument("--time", type=float, default=60)
    parser.add_argument("--workers", type=int, nargs="+", default=[2, 31, 255, 1023])
    parser.add_argument("--seeds", type=int, nargs="+", default=list(range(2, 10)))
    parser.add_argument("--results", type=Path, default=Path("runs/benchmarks/many-workers"))
    options = parser.parse_args()
    options.results.mkdir(parents=True, exist_ok=True)
    rows, first = [], math.nan
    for workers in options.workers:
        budget, runs = options.time * max(1, 31 / workers), []
        for seed in options.seeds:
            family = Family(seed, options.seconds, options.luck)
            name = f"{options.seconds:g}-{options.luck:g}-{options.time:g}-{workers}-{seed}.json"
            path = options.results / name
            if not path.exists():
                path.write_text(json.dumps(one_run(workers, family, budget)))
            runs.append(json.loads(path.read_text()))
        # A run that never got there counts with its whole time.
        seconds = geometric_mean(run["reached"] or run["end"] for run in runs)
        first = seconds * workers if math.isnan(first) else first
        rows.append(
            {
                "Workers": workers,
                "Run (s)": round(fmean(run["end"] for run in runs)),
                "Results": round(fmean(run["results"] for run in runs)),
                "Winner's cost": geometric_mean(run["winner"] for run in runs),
                "Reached": f"{sum(bool(run['reached']) for run in runs)} of {len(runs)}",
                "After (s)": seconds,
                "Efficiency": f"{first / seconds / workers:.0%}",
            }
            | {
                f"Busy: {stage}": f"{fmean(run['busy'].get(stage, 0) for run in runs):.0%}"
                for stage in (*STAGES, "whole run")
            }
        )
    show(f"Simulated workers, to {QUALITY} of the stock solver's cost", rows)


if __name__ == "__main__":
    main()
