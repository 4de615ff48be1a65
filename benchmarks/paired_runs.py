"""Real paired runtimes, from which the benchmarks of the statistics take their noise."""

import argparse

import pandas as pd
from common import family, heuristic_file, timed

from adssec.instances.groups import group_of

CUTOFF = 3
# How many files of each family, and what keeps its siblings together.
FAMILIES = {
    "uuf200": (60, ""),
    "unif-k3": (60, ""),
    "bmc-6s": (50, "^[^-]+"),
    "plan-pegsol": (30, "^[^-]+"),
}


def paired_runs(name: str, options: argparse.Namespace) -> pd.DataFrame:
    """PAR-2 by file of `stock` and `twin`, which differ only in their seed, and of `glucose`."""
    (count, group), folder = FAMILIES[name], options.results / "paired"
    solvers = {
        "stock": heuristic_file(folder / "stock.toml", "modern", {"seed": 1}),
        "twin": heuristic_file(folder / "twin.toml", "modern", {"seed": 2}),
        "glucose": heuristic_file(folder / "glucose.toml", "glucose", {"seed": 3}),
    }
    files = family(name, options, count)
    runs = timed(files, solvers, folder / name, cutoff=CUTOFF, workers=1).runtimes
    runs["par2"] = runs["seconds"].where(runs["outcome"].isin(["sat", "unsat"]), 2 * CUTOFF)
    table = runs.pivot_table(index="instance", columns="solver", values="par2")
    return table.assign(group=[group_of(path, group) for path in table.index])
