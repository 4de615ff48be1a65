"""How often the 95% interval from a random subset of groups holds the whole set's speed-up."""

import itertools
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from common import parser_for, show
from paired_runs import CUTOFF, FAMILIES, paired_runs

from adssec.evaluation.runs import PAR
from adssec.evidence import weigh
from adssec.schedules.tables import read_table

SEED = 1
SIZES = (6, 10, 20, 40)
DRAWS = 2000


def coverage(
    costs: np.ndarray, groups: Sequence[object], cutoff: float, generator: np.random.Generator
) -> dict[str, object]:
    """`costs` are PAR-2, with a row for each solver. Each draw takes a random pair of them."""
    labels = pd.factorize(np.array(groups))[0]
    count, pairs = labels.max() + 1, list(itertools.permutations(costs, 2))

    def covers(size: int) -> bool:
        before, after = pairs[generator.integers(len(pairs))]
        drawn = np.isin(labels, generator.choice(count, size, replace=False))
        interval = weigh(before[drawn], after[drawn], labels[drawn].tolist(), PAR * cutoff).interval
        assert interval
        return bool(interval[0] <= before.sum() / after.sum() <= interval[1])

    shares = {
        str(size): f"{sum(covers(size) for _ in range(DRAWS)) / DRAWS:.1%}" if size < count else ""
        for size in SIZES
    }
    return {"Groups": count, "Solvers": len(costs), **shares}


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("scenarios", type=Path, help="the folder that holds the ASlib scenarios")
    options, generator, rows = parser.parse_args(), np.random.default_rng(SEED), []
    for folder in sorted(path for path in options.scenarios.iterdir() if path.is_dir()):
        table = read_table(folder)
        costs = np.where(np.isfinite(table.seconds), table.seconds, PAR * table.cutoff).T
        rows.append(
            {"Runs": folder.name} | coverage(costs, table.instances, table.cutoff, generator)
        )
    for name in FAMILIES:
        runs = paired_runs(name, options)
        costs = runs[["stock", "glucose"]].to_numpy().T
        rows.append({"Runs": name} | coverage(costs, runs["group"].tolist(), CUTOFF, generator))
    show("Coverage, by the number of groups drawn", rows)


if __name__ == "__main__":
    main()
