"""Whether a tuned Kissat or CaDiCaL is ever slower than its default, on unseen groups.

    python benchmarks/tuned_unseen.py DATA

Each search has one core and the tuning half of a family whose files differ widely in cost. What it
exports is timed in turns with the default on files of the report half. Whatever is on record is not
run again.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

from budget import Row, searched
from common import parser_for, show
from contests import spaced
from families import half
from stream import Notes, timed

from adssec.runs.folder import SOLVER
from adssec.solvers.interface import Case
from adssec.solvers.reading import clean_copy

FAMILIES = ("rcpsp", "exactsyn", "treewidth", "qlayout")


def measure(options: argparse.Namespace, pair: tuple[str, str]) -> Row:
    solver, family = pair
    run = searched(family, options.time, options.seed, options, solver=solver)
    row: Row = {"Solver": solver, "Family": family, "Children": len(run.evaluations)}
    if run.summary()["exported"] == "stock":
        return row | {"Over the default": "the default is exported"}
    notes = Notes(Path(f"{run.folder}.times.json"))
    commands = {"default": [solver, "-q"], "tuned": [run.folder / SOLVER, "-q"]}
    times = [
        notes.once(file.name, timed, commands, clean_copy(Case(str(file))))
        for file in spaced(half(options.data, family, "report"), options.files)
    ]
    default, tuned = (sum(each[name] for each in times) for name in commands)
    return row | {"Over the default": default / tuned}


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--solvers", nargs="+", default=("kissat", "cadical"))
    parser.add_argument("--families", nargs="+", default=FAMILIES)
    parser.add_argument("--time", default="5m", help="of each search")
    parser.add_argument("--seed", type=int, default=31)
    parser.add_argument("--files", type=int, default=1000, help="the most unseen files of a family")
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.cores) as pool:
        rows = pool.map(partial(measure, options), product(options.solvers, options.families))
        show("Speed-ups in PAR-2", list(rows))


if __name__ == "__main__":
    main()
