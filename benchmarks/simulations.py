"""What the race promises, on simulated families with the shapes of real ones.

    python benchmarks/simulations.py trap equals budgets workers

The real stages, search, journal and dispatcher run on a virtual clock: see simulated.py.
"""

import argparse
from collections import Counter
from collections.abc import Callable

import numpy as np
from common import show
from simulated import LARGE, SHAPES, UNSEEN_GROUPS, Effects, Family, Shape, Workers, simulate

from adssec.runs.journal import Record

Rows = list[dict[str, object]]

FIRST_SEED = 1000


class Equals(Family):
    def by_group(self, changes: Record) -> Effects:
        return np.ones(self.shape.groups + UNSEEN_GROUPS)


class Trap(Equals):
    """One switch costs 0.3 on 18 of 20 equal files, and 50 on the other two."""

    def by_group(self, changes: Record) -> Effects:
        costs = super().by_group(changes)
        if changes.get("vivify") is False:
            costs[:] = np.where((np.arange(len(costs)) + self.seed) % 10, 0.3, 50)
        return costs


def outcome(family: Family, seconds: float, workers: int = 1, test_groups: int = 0) -> Record:
    """The exported `changes`, the run's `end`, and the share of it that the workers were `busy`."""
    found: Record = {}

    def hear(record: Record, pool: Workers) -> None:
        if record["type"] == "result":
            changes = record["winner"]["changes"] if record["exported"] == "winner" else {}
            busy = pool.busy_seconds() / workers / record["t"]
            found.update(changes=changes, end=record["t"], busy=busy)

    simulate(workers, family, hear, test_groups, time=seconds, seed=family.seed)
    return found


def _shape(seed: int) -> Shape:
    return list(SHAPES.values())[seed % len(SHAPES)]


def trap(seeds: range) -> Rows:
    families = (Trap(seed, Shape(20, 20, 1.0, 0, _shape(seed).luck)) for seed in seeds)
    taken = Counter(outcome(each, 300)["changes"].get("vivify") is False for each in families)
    return [{"Runs": len(seeds), "The switch is rejected": taken[False]}]


def equals(seeds: range) -> Rows:
    kept = sum(not outcome(Equals(seed, _shape(seed)), 300)["changes"] for seed in seeds)
    return [{"Runs": len(seeds), "The stock solver stays": kept}]


def budgets(seeds: range) -> Rows:
    """The least budget is 20 usual runs. The greatest has 31 workers, to be like a cluster's,
    and takes 20 minutes to simulate."""
    rows: Rows = []
    for factor, workers in ((1, 1), (10, 1), (100, 1), (1000, 31)):
        family = Family(seeds[0], SHAPES["qlayout"]._replace(median_seconds=3))
        cost = family.cost(outcome(family, 60 * factor / workers, workers)["changes"])
        rows.append({"Budget": f"{factor}x", "Cost on unseen groups": cost})
    return rows


def workers(seeds: range) -> Rows:
    rows: Rows = []
    for count in (31, 255):
        run = outcome(Family(seeds[-1], LARGE), 300, count, test_groups=32)
        busy, end = run["busy"], run["end"]
        rows.append({"Workers": count, "Busy": f"{busy:.0%}", "Seconds, of 300": round(end)})
    return rows


def main() -> None:
    checks: dict[str, Callable[[range], Rows]] = {
        each.__name__: each for each in (trap, equals, budgets, workers)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", nargs="+", choices=checks)
    parser.add_argument("--runs", type=int, default=100)
    options = parser.parse_args()
    for name in options.checks:
        show(name, checks[name](range(FIRST_SEED, FIRST_SEED + options.runs)))


if __name__ == "__main__":
    main()
